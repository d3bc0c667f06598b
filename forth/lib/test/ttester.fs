\ The name under which programs for Gforth require `ttester.fs`.

require lib/ttester.fs
