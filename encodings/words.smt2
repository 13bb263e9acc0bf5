; revexact model, format 1. Each `map` line gives a literal and its meaning.
; map v2 gate[0].target[0]
; map v3 gate[0].target[1]
; map v4 gate[0].positive[0]
; map v5 gate[0].positive[1]
(set-logic QF_BV)
(declare-const v2 Bool)
(declare-const v3 Bool)
(declare-const v4 Bool)
(declare-const v5 Bool)
(assert true)
(assert (or v2 v3))
(assert (or (not v2) (not v3)))
(assert (or (not v4) (not v2)))
(assert (or (not v5) (not v3)))
(declare-const fires_0 (_ BitVec 3))
(assert (= fires_0 (bvand (ite v4 #b001 #b111) (ite v5 #b010 #b111))))
(declare-const line_0_after_0 (_ BitVec 3))
(assert (= line_0_after_0 (ite v2 (bvxor #b001 fires_0) #b001)))
(declare-const line_1_after_0 (_ BitVec 3))
(assert (= line_1_after_0 (ite v3 (bvxor #b010 fires_0) #b010)))
(assert (= (bvand line_0_after_0 #b111) #b001))
(assert (= (bvand line_1_after_0 #b111) #b011))
(check-sat)
