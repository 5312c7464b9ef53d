; A handle with its bits flipped keeps nothing alive, and can still tell what became of its object.

(macro hide (hidden handle)
    (cpl hidden handle)
    (ld handle 0))

(proc touch hidden
    (cpl r0 hidden)
    (ld @r0 0 (inval? (nop)))
    (ret))

; Collects, and prints whether the object is still there.
(proc report hidden
    (gc)
    (try touch hidden (ok? (print "kept")) (else? (print "freed")))
    (ret))
