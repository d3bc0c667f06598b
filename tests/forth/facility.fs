\ Keys, the screen, time and structures. The input is "ab", "é", two special keys, and two lines.

T{ key? key ekey ekey>char -> true 'a' 'b' true }T
T{ ekey dup ekey>char nip swap ekey>xchar -> false 233 true }T
T{ ekey ekey>fkey ekey -> k-up true k-f5 k-ctrl-mask or }T
T{ pad 5 accept pad swap "typed" str= pad 9 accept pad 9 accept key? -> true 4 0 false }T
T{ ' key catch -> -39 }T
T{ [: 3 4 at-xy page ;] "\e[5;4H\e[2J\e[1;1H" prints emit? -> true true }T
T{ utime 3 ms utime 2swap d- 3000. d>= -> true }T
T{ time&date 2020 > swap 1 13 within 2nip 2nip -> true true }T

begin-structure /item  cfield: >tag  field: >size  3 +field >code  ffield: >weight  sffield: >small  end-structure
T{ 0 >tag 0 >size 0 >code 0 >weight 100 >small /item -> 0 8 16 24 132 36 }T
