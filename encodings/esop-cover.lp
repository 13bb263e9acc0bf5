\ revexact model, format 1. Each `map` line gives a literal and its meaning.
\ map x2 cube[-- 1]
\ map x3 cube[-0 1]
\ map x4 cube[-1 1]
\ map x5 cube[0- 1]
\ map x6 cube[1- 1]
\ map x7 cube[00 1]
\ map x8 cube[01 1]
\ map x9 cube[10 1]
\ map x10 cube[11 1]
Minimize
 cost: + 0 x1 + 1 x2 + 1 x3 + 1 x4 + 1 x5 + 1 x6 + 1 x7 + 1 x8 + 1 x9 + 1 x10
Subject To
 c0: + 1 x1 >= 1
 c1: + 1 x1 >= 1
 c2: - 1 x2 - 1 x3 - 1 x4 - 1 x5 - 1 x6 - 1 x7 - 1 x8 - 1 x9 - 1 x10 >= -2
 c3: + 1 x2 + 1 x3 + 1 x5 + 1 x7 - 2 x11 = 0
 c4: + 1 x2 + 1 x4 + 1 x5 + 1 x8 - 2 x12 = 1
 c5: + 1 x2 + 1 x3 + 1 x6 + 1 x9 - 2 x13 = 1
 c6: + 1 x2 + 1 x4 + 1 x6 + 1 x10 - 2 x14 = 1
Bounds
 0 <= x11 <= 2
 0 <= x12 <= 1
 0 <= x13 <= 1
 0 <= x14 <= 1
Generals
 x11
 x12
 x13
 x14
Binaries
 x1
 x2
 x3
 x4
 x5
 x6
 x7
 x8
 x9
 x10
End
