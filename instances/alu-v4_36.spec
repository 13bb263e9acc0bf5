# alu-v4_36: alu, with its output on line 4
.version 2.0
.numvars 5
.variables q0 q1 q2 q3 q4
.inputs x0 x1 x2 x3 x4
.outputs g g g g y0
.constants -----
.garbage 1111-
.begin
----1
----1
----1
----1
----0
----1
----1
----1
----1
----1
----1
----0
----0
----1
----1
----0
----1
----0
----0
----1
----0
----0
----0
----1
----1
----0
----0
----0
----0
----0
----0
----0
.end
