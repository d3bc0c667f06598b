\ The name under which programs for Gforth require a tester.

require tester.fs
