# alu-v0_26: alu, with its output on line 2
.version 2.0
.numvars 5
.variables q0 q1 q2 q3 q4
.inputs x0 x1 x2 x3 x4
.outputs g g y0 g g
.constants -----
.garbage 11-11
.begin
--1--
--1--
--1--
--1--
--0--
--1--
--1--
--1--
--1--
--1--
--1--
--0--
--0--
--1--
--1--
--0--
--1--
--0--
--0--
--1--
--0--
--0--
--0--
--1--
--1--
--0--
--0--
--0--
--0--
--0--
--0--
--0--
.end
