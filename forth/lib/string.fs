\ Programs for Gforth require a file of this name. Its words are built in.
