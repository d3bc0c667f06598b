\ Programs for Gforth require files such as `string.fs`, `random.fs` and
\ `compat/*.fs`. Their words are built in, so those names all lead here.
