; Prints the colours at the top left of the screen, as numbers.
(proc dump w h
  (loop
    (ld r0 0)
    (loop
      (sc-rd r2 r0 r1)
      (fmt @cout r2)
      (add r0 1)
      (cmp r0 w (eq? (break)))
      (ld @cout ' '))
    (print)
    (add r1 1)
    (cmp r1 h (eq? (ret)))))
