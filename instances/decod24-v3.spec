# decod24-v3: a 2-to-4 decoder
.version 2.0
.numvars 4
.variables q0 q1 q2 q3
.inputs 1 1 x0 x1
.outputs y0 y1 y2 y3
.constants 11--
.garbage ----
.begin
----
----
----
----
----
----
----
----
----
----
----
----
0001
0010
0100
1000
.end
