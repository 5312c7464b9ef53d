; Carries out each line of the input, with no prompts.
(include "../commands" as commands)

(gc)
(local line)
(loop
    (mkbf line)
    (rdline @line (eof? (halt)))
    (call commands.run line))
