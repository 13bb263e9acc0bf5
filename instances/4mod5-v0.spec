# 4mod5-v0: x is divisible by 5
.version 2.0
.numvars 5
.variables q0 q1 q2 q3 q4
.inputs x0 x1 x2 x3 0
.outputs g g g g y0
.constants ----0
.garbage 1111-
.begin
----1
-----
----0
-----
----0
-----
----0
-----
----0
-----
----1
-----
----0
-----
----0
-----
----0
-----
----0
-----
----1
-----
----0
-----
----0
-----
----0
-----
----0
-----
----1
-----
.end
