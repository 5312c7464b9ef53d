; Prints the top left of the screen, with # for a pixel that is not black.
(proc show w h
  (loop
    (ld r0 0)
    (loop
      (sc-rd _ r0 r1 (z? (ld @cout '.')) (else? (ld @cout '#')))
      (add r0 1)
      (cmp r0 w (eq? (break))))
    (print)
    (add r1 1)
    (cmp r1 h (eq? (ret)))))
