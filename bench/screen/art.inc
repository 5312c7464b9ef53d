; The colours of a 16×16 cell. In cell 4, a third of the pixels are clear.
(proc cell number
    (mkbf r0)
    (loop
        (rng r1 #ffffff)
        (cmp number 4 (eq? (mod _ r1 3 (z? (ld r1 COLOR_CLEAR)))))
        (bfpush @r0 r1)
        (add r2 1)
        (cmp r2 256 (eq? (ret r0)))))

; Cells 0 to 4, one below the other.
(proc art
    (mkbf r0)
    (loop
        (call cell r1)
        (lds @r0 @res0)
        (del @res0)
        (add r1 1)
        (cmp r1 5 (eq? (ret r0)))))
