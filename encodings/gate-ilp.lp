\ revexact model, format 1. Each `map` line gives a literal and its meaning.
\ map x2 gate[0].active
\ map x3 gate[0].target[0]
\ map x4 gate[0].target[1]
\ map x5 gate[0].positive[0]
\ map x6 gate[0].positive[1]
Minimize
 cost: + 0 x1 + 1 x2
Subject To
 c0: + 1 x1 >= 1
 c1: + 1 x1 >= 1
 c2: - 1 x2 + 1 x3 + 1 x4 >= 0
 c3: + 1 x2 - 1 x3 >= 0
 c4: + 1 x2 - 1 x4 >= 0
 c5: - 1 x3 - 1 x4 >= -1
 c6: - 1 x5 - 1 x3 >= -1
 c7: - 1 x5 + 1 x2 >= 0
 c8: - 1 x6 - 1 x4 >= -1
 c9: - 1 x6 + 1 x2 >= 0
 c10: - 1 x3 + 1 x7 >= 0
 c11: - 1 x4 - 1 x7 >= -1
 c12: - 1 x3 + 1 x9 >= 0
 c13: - 1 x4 + 1 x9 >= 0
 c14: + 1 x8 - 1 x9 + 1 x7 >= 0
 c15: + 1 x8 + 1 x9 - 1 x7 >= 0
 c16: - 1 x8 - 1 x9 - 1 x7 >= -2
 c17: - 1 x8 + 1 x9 + 1 x7 >= 0
 c18: + 1 x4 >= 1
 c19: - 1 x3 - 1 x10 >= -1
 c20: - 1 x4 + 1 x10 >= 0
 c21: - 1 x3 - 1 x12 >= -1
 c22: - 1 x4 + 1 x12 >= 0
 c23: + 1 x11 - 1 x12 + 1 x10 >= 0
 c24: + 1 x11 + 1 x12 - 1 x10 >= 0
 c25: - 1 x11 - 1 x12 - 1 x10 >= -2
 c26: - 1 x11 + 1 x12 + 1 x10 >= 0
 c27: - 1 x3 - 1 x13 >= -1
 c28: - 1 x4 - 1 x13 >= -1
 c29: - 1 x3 - 1 x15 >= -1
 c30: - 1 x4 - 1 x15 >= -1
 c31: + 1 x14 - 1 x15 + 1 x13 >= 0
 c32: + 1 x14 + 1 x15 - 1 x13 >= 0
 c33: - 1 x14 - 1 x15 - 1 x13 >= -2
 c34: - 1 x14 + 1 x15 + 1 x13 >= 0
 c35: - 1 x8 + 1 x2 >= 0
 c36: - 1 x8 - 1 x6 >= -1
 c37: - 1 x2 + 1 x6 + 1 x8 >= 0
 c38: - 1 x11 + 1 x2 >= 0
 c39: - 1 x11 - 1 x5 >= -1
 c40: - 1 x2 + 1 x5 + 1 x11 >= 0
 c41: - 1 x14 + 1 x2 >= 0
 c42: - 1 x14 - 1 x5 >= -1
 c43: - 1 x14 - 1 x6 >= -1
 c44: - 1 x2 + 1 x5 + 1 x6 + 1 x14 >= 0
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
 x11
 x12
 x13
 x14
 x15
End
