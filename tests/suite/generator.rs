//! Random Forth programs that always end. Most of their code keeps the stacks in order; some does not.

use crate::support::Random;

/// What every program may use. `area` and `floats-area` are its memory.
pub const PRELUDE: &str = "
    warnings off
    create area 320 allot   create floats-area 4 floats allot
    area 300 + constant near-end   variable v1  variable v2  0 value value1  defer deferred
    : inside ( x -- addr ) 255 and area + ;
    : float-at ( x -- addr ) 3 and floats floats-area + ;
    : adder create , does> @ + ;  7 adder add7
    : skip r> drop ;   : co r> r> swap >r >r ;   : endless recurse 1 ;   : flood begin 1 again ;
    : partner 1 v1 +! co v2 @ v1 +! ;   : coroutines partner 3 v2 +! ;
    : skip-if if r> drop then ;   : step dup 3 and 0= skip-if 1+ ;   : skip-two r> r> 2drop ;   : twice r@ >r ;
    : taker partner 5 v2 +! co ;   : again? dup 1 and if 2/ twice then ;   : with-local {: x :} x step x 1 and skip-if x + ;
    : stash dup begin dup while dup >r 1- repeat drop 0 swap begin dup while swap r> + swap 1- repeat drop ;
    : sink dup 0> if 1- recurse 1+ else 7 throw then ;   : odd? dup 1 and abort\" odd\" ;
    : guarded try dup 7 and sink endtry-iferror + then ;   : tidy try dup odd? drop 0 restore endtry 1 v1 +! + ;
    : marked rp@ {: mark :} dup 3 and 0 ?do i 2 = if leave then loop 1 >r dup 1 and if 2 >r then mark over 7 and 7 = + rp! ;
    : enter >r ;   : each 3 begin dup while dup r@ enter 1- repeat drop rdrop ;   : each-one each v2 +! ;
    create table ' 1+ , ' negate , ' add7 , ' abs ,
    : deep dup 0> if 1- recurse 3 + then ;   : down dup 0> if 1- recurse then ;
    : forked dup 2 < if drop 1 else dup 1- recurse swap 2 - recurse + then ;
    : forked-locals {: x y :} x y < if x 1+ y recurse x y 1- recurse + else y then ;
    variable mark   : bail mark @ rp! ;   : bail-if dup 1 and if bail then 1+ ;   : marker-of rp@ mark ! bail-if 5 + ;
    : relay dup 0> if 1- ['] sink catch 1 v1 +! throw then ;   : relays ['] relay catch ?dup if nip dup 7 = + throw then ;
    : retry 3 v2 ! try 0 restore drop -1 v2 +! v2 @ 0> 5 and throw endtry ;
    11 adder add11   13 adder add13   5 constant five   9 constant nine   defer chained   ' deferred is chained   ' 2* alias double
    : pusher 1 ;   : thrower 3 throw ;
    create wide ' 1+ , ' 1- , ' 2* , ' 2/ , ' negate , ' invert , ' abs , ' cells , ' add7 , ' add11 , ' add13 , ' deferred ,
      ' chained , ' step , ' odd? , ' 0= , ' 0< , ' xeb , ' wbflip , ' aligned , ' cell+ , ' chars , ' skip , ' @ , ' throw ,
      ' add7 , ' add11 , ' add13 , s\" double\" find-name , ' marker-of , ' guarded , ' >body ,
    create givers ' five , ' nine , ' v1 , ' v2 , ' value1 , ' pusher , ' thrower , ' depth ,
    : last-call 31 and cells wide + @ execute ;
    : reset area 320 erase floats-area 4 floats erase v1 off v2 off 0 to value1 ['] invert is deferred ;
    : .float pad f! pad @ hex. ;   : .floats fdepth 0 ?do .float loop ;
    : report .s clearstack .floats v1 ? v2 ? value1 . 4 0 do i float-at f@ .float loop cr ;
    \\ Compiled before anything is forgotten, these are not compiled again for each program.
    reset 1 2 -3e 0e 0e f/ report 65 emit coroutines create once forget once
    :noname 1 deferred inside add7 float-at drop skip ; catch ' endless catch ' flood catch clearstack
";

const NUMBERS: &str = "0|1|-1|2|3|5|7|8|-8|63|64|255|256|4095|65535|-1000|$7fffffff|$80000000|$123456789abcdef|$7fffffffffffffff|$8000000000000000";
const FLOATS: &str = "0e|1e|-1e|0.5e|3e|1e10|-2.5e-3|1e19|1e308|0e 0e f/";

/// Code with the cells and the floats that it takes and gives.
const PHRASES: &[(&str, [i32; 4])] = &[
    (
        "v1 @|v2 @|value1|depth|area 8 + @|near-end c@|area 3 + l@",
        [0, 1, 0, 0],
    ),
    (
        "drop|v1 !|v2 +!|to value1|area 9 + c!|area 8 + !|area 4 + !|.|15 and 65 + emit|3 and 0= 7 and throw",
        [1, 0, 0, 0],
    ),
    (
        "dup|inside 2@|s>d|dup 1+|0 pick|7 /mod|16 /mod|-3 /mod",
        [1, 2, 0, 0],
    ),
    (
        "1+|1-|2*|2/|negate|abs|invert|0=|0<|0>|0<>|cells|cell+|aligned|la1+|wa1+|/l*|add7|deferred|chars",
        [1, 1, 0, 0],
    ),
    (
        "inside @|inside c@|inside w@|inside <l@|inside cell+ @|@|c@|4096 + c@|255 and 4000 + c@|?dup 0= if 5 then|?dup if 1+ else 9 then",
        [1, 1, 0, 0],
    ),
    (
        "3 /|10 mod|8 /|-7 /|3 lshift|63 lshift|5 rshift|64 rshift|12 *|-8 *|1 and|0= 4 and|0< 1 and|255 and 7 mod|3 9 within",
        [1, 1, 0, 0],
    ),
    (
        "wbflip|lbflip|xbflip|xeb|63 and bex|3 swap met|0 swap swp|3 swap swp|2 swap swp|0 5 bite swap end|3 swap lsh|4 swap rsh|0 3 9 3 roll cut",
        [1, 1, 0, 0],
    ),
    (
        "5 swap net:fe|4 swap inv:fe|3 swap sit:fe|5 3 1 3 roll rol:fe|6 0 13 3 roll ror:fe|3 0 0 3 roll ror:fe|0 11 rot rev|3 3 rot rev|3 5 rot fil",
        [1, 1, 0, 0],
    ),
    (
        "dup 3 and cells table + @ execute|['] 2* execute|['] add7 execute|['] deferred execute|['] @ catch +|15 and area swap getu32/be|7 and area 9 rot view+ get16",
        [1, 1, 0, 0],
    ),
    (
        "step|7 and stash|dup 2 n>r nr> drop +|1 n>r step nr> drop xor|7 and ['] sink catch +|['] odd? catch +|[: 1 and throw 5 ;] catch +|[: {: x :} x 3 and ['] sink catch x + throw ;] catch +|taker|guarded|tidy|marked|rp@ >r 5 >r r> r> rp! +|1e 2e dup 3 and fpick f+ f+ ftrunc f>s +|3e 0 fpick 2 fpick f+ f+ fdrop|['] deferred defer@ 0= +|each-one|sp@ >r 1 2 r> sp!",
        [1, 1, 0, 0],
    ),
    (
        "511 and deep|1023 and deep|255 and down|7 and forked|3 and 4 forked-locals|marker-of|7 and ['] relays catch +|3 and relay|retry|dup 31 and cells wide + @ execute|dup 3 rshift last-call|dup 7 and cells givers + @ execute +|dup 1 and cells givers + @ execute xor|dup 3 and 8 + cells wide + @ execute|v1 @ 1 and if ['] add7 else ['] add11 then ['] deferred defer! deferred",
        [1, 1, 0, 0],
    ),
    (
        "15 and 0 ?do area i cells + @ v1 +! loop 1|31 and area 256 + area do i c@ + dup 7 and 9 + +loop|15 and area + dup 40 + swap do i 2@ > if i 2@ swap i 2! then 8 +loop 2|7 and 12 0 do dup area + i 2 * + w@ v2 @ + area i + c! loop|3 and 4100 swap 4092 + do i 4095 > if i c@ v1 +! then loop 3|7 and 5 0 do 6 0 do area j cells + i + c@ + loop loop|3 and 1- 9 3 do i area + c@ v2 +! i 0< if leave then dup 1 or +loop|inside dup @ over cell+ ! dup 1 and if 7 over 4 + c! then dup @ swap cell+ @ +|15 and 0 swap 0 ?do v1 @ + value1 + i v2 ! v2 @ + loop",
        [1, 1, 0, 0],
    ),
    (
        "355 113 */|0 10 um/mod +|s>d 7 fm/mod xor|s>d -7 sm/rem -|s>d -7 fm/mod -|s>d v1 @ 7 and 4 - fm/mod +|s>d v2 @ 3 and 2 - sm/rem +|0 v1 @ 2 - um/mod +|3 v2 @ 7 and 5 - */|dup um* 1000003 um/mod +|s>d 9 sm/rem +|255 and area 200 rot scan nip|0 swap 31 and area + area ?do i c@ + loop|0 swap 127 and area + area +do i 2@ > if i @ + then 8 +loop|0 swap 15 and 4090 + 4105 do i c@ + -1 +loop|$ffff and 77777 swap 1+ /mod +|drop ['] add7 >body @",
        [1, 1, 0, 0],
    ),
    (
        "+|-|*|and|or|xor|min|max|=|<>|<|>|<=|>=|u<|u>|u<=|u>=|nip|la+|xa+|wa+|ca+|rol",
        [2, 1, 0, 0],
    ),
    (
        "/|mod|lshift|rshift|arshift|63 and lshift|63 and rshift|1 or /|1 or mod|0= swap 0< and|0> swap 0= or|add/s8|mul/u16|sub/s32",
        [2, 1, 0, 0],
    ),
    (
        "3 -rot cat|255 and 0 -rot cat|4 -rot sum:fe|6 -rot dif:fe|2>r 0 5 9 2r> sew|inside swap inside 4 tuck compare",
        [2, 1, 0, 0],
    ),
    (
        "255 and 8 + allocate throw tuck ! dup @ swap free +|allocate over free + + +|255 and allocate drop dup free swap free + +|free +",
        [2, 1, 0, 0],
    ),
    (
        "swap|m*|um*|/mod|1 roll|tuck +|2>r 2r@ 2r> 2drop|>r 1+ r>",
        [2, 2, 0, 0],
    ),
    ("over|tuck|1 pick|2dup +|dup 1 and pick", [2, 3, 0, 0]),
    (
        "2drop|inside !|inside c!|inside w!|inside l!|inside +!|1023 and !|inside swap inside 9 move|inside 5 rot fill|inside swap inside 20 cmove|inside swap inside 3 move|inside swap inside 61 move|inside 27 rot fill|4095 and 64 rot fill|4095 and 4070 + swap inside 40 move",
        [2, 0, 0, 0],
    ),
    ("rot|-rot|2 roll|dup 1 and 1+ roll", [3, 3, 0, 0]),
    ("within|1 or */|inside 2! 0", [3, 1, 0, 0]),
    ("um/mod|sm/rem|fm/mod|1 or */mod|m+", [3, 2, 0, 0]),
    ("d+|d-|2nip|dmax", [4, 2, 0, 0]),
    ("2swap|3 roll|2over d< +|2over d+", [4, 4, 0, 0]),
    ("s>f|float-at f@|s>d d>f", [1, 0, 0, 1]),
    (
        "fnegate|fabs|fsqrt|floor|fround|fsin|f2*|fdup f*",
        [0, 0, 1, 1],
    ),
    (
        "f+|f-|f*|f/|fmin|fmax|fnip|fnegate fswap fnegate f*|fnegate f+|fnegate f-",
        [0, 0, 2, 1],
    ),
    ("fover|ftuck", [0, 0, 2, 3]),
    ("f<|f=|f<=|f>", [0, 1, 2, 0]),
    ("f>s|f0<|f0=", [0, 1, 1, 0]),
    ("float-at f!", [1, 0, 1, 0]),
];

/// Code that makes the depth of a stack depend on the data, or that is meant to fail.
const MISCHIEF: &str = "?dup|drop|dup|2drop|fdrop|1e|dup 1 and if drop then|dup 0< if dup then|3 and 0 ?do i loop|7 and pick|7 and roll|0 @|1 0 /|-1 throw|abort\" x\"|execute|skip|coroutines|endless|flood|['] negate is deferred|['] add7 is deferred|['] drop is deferred|['] skip is deferred|5 >r ['] rdrop is deferred deferred ['] invert is deferred|['] skip execute|s\" 1+\" evaluate|['] skip catch|skip-if|skip-two|again? co|with-local|twice skip|dup >r step r> skip-if|['] step catch|['] taker catch|['] skip-two catch|odd?";

#[derive(Clone, Copy, Default)]
struct Depths {
    cells: i32,
    floats: i32,
}

#[derive(Clone, Default)]
struct Scope {
    nesting: usize,
    /// Counted loops whose parameters are on top of the return stack.
    loops: usize,
    /// Whether other items are on the return stack, so that `exit` cannot be used.
    holds_items: bool,
    locals: Vec<String>,
}

struct Generator {
    random: Random,
    text: String,
    /// The effect of each word so far.
    words: Vec<(i32, i32)>,
    results: i32,
}

impl Generator {
    fn say(&mut self, text: &str) {
        self.text += text;
        self.text.push(' ');
    }

    fn say_one(&mut self, phrases: &str) {
        let phrase = self.random.phrase(phrases);
        self.say(phrase);
    }

    /// Brings the stacks to the given depths.
    fn settle(&mut self, depths: &mut Depths, wanted: Depths) {
        (wanted.cells..depths.cells)
            .for_each(|left| self.say_one(if left > 0 { "+|xor|drop" } else { "v2 +!" }));
        (depths.cells..wanted.cells).for_each(|_| self.say_one(NUMBERS));
        (wanted.floats..depths.floats).for_each(|_| self.say_one("fdrop|floats-area f!"));
        (depths.floats..wanted.floats).for_each(|_| self.say_one(FLOATS));
        *depths = wanted;
    }

    fn apply(
        &mut self,
        code: &str,
        [takes, gives, takes_floats, gives_floats]: [i32; 4],
        depths: &mut Depths,
    ) {
        self.settle(
            depths,
            Depths {
                cells: depths.cells.max(takes),
                floats: depths.floats.max(takes_floats),
            },
        );
        self.say(code);
        *depths = Depths {
            cells: depths.cells + gives - takes,
            floats: depths.floats + gives_floats - takes_floats,
        };
    }

    /// Code that leaves the depths as they are.
    fn balanced(&mut self, depths: Depths, scope: &Scope) {
        let mut inner = depths;
        self.sequence(
            &mut inner,
            Scope {
                nesting: scope.nesting + 1,
                ..scope.clone()
            },
        );
        self.settle(&mut inner, depths);
    }

    /// Writes a pattern in which each `_` is balanced code.
    fn structure(&mut self, pattern: &str, takes: i32, depths: &mut Depths, scope: &Scope) {
        self.apply("", [takes, 0, 0, 0], depths);
        for word in pattern.split(' ') {
            if word == "_" {
                self.balanced(*depths, scope)
            } else {
                self.say(word)
            }
        }
    }

    fn control(&mut self, depths: &mut Depths, scope: &Scope) {
        let (patterns, inner) = match self.random.below(8) {
            0..3 => (
                "if _ then|if _ else _ then|1 and if _ else _ then|0< 0= if _ then|3 and case 0 of _ endof 2 of _ endof endcase",
                scope.clone(),
            ),
            3..6 => (
                "3 and 0 ?do _ loop|drop 3 0 do _ loop|7 and 0 +do _ 3 +loop|3 and 0 swap do _ -1 +loop|3 and 1+ 6 swap do _ i +loop|3 and for _ next|drop -5 0 do _ -2 +loop|15 and 0 ?do _ loop|3 and 0 swap -do _ 1 -loop",
                Scope {
                    loops: scope.loops + 1,
                    ..scope.clone()
                },
            ),
            _ => (
                ">r _ r> v1 +!|3 and 1+ >r begin _ r> 1- dup >r 0= until rdrop|3 and >r begin r@ while _ r> 1- >r repeat rdrop|3 and 1+ >r ahead begin _ [ 1 cs-roll ] then _ r> 1- dup >r 0= until rdrop|2 >r 1 and if begin _ [ 1 cs-roll ] then _ r> 1- dup >r 1 < until rdrop",
                Scope {
                    loops: 0,
                    holds_items: true,
                    ..scope.clone()
                },
            ),
        };
        let pattern = self.random.phrase(patterns);
        self.structure(pattern, 1, depths, &inner);
    }

    fn leave_early(&mut self, depths: &mut Depths, scope: &Scope) {
        self.apply("3 and 0= if", [1, 0, 0, 0], depths);
        if scope.loops > 0 && self.random.one_in(2) {
            return self.say("leave then");
        }
        self.settle(
            &mut depths.clone(),
            Depths {
                cells: self.results,
                floats: 0,
            },
        );
        self.say(&("unloop ".repeat(scope.loops) + "exit then"));
    }

    fn local(&mut self, depths: &mut Depths, scope: &mut Scope) {
        if scope.locals.is_empty() || self.random.one_in(4) {
            let name = format!(
                "{}{}",
                self.random.phrase("cell|cell|float"),
                self.text.len()
            );
            let is_float = name.starts_with('f');
            self.apply(
                &format!("{{: {} {name} :}}", if is_float { "f:" } else { "" }),
                if is_float { [0, 0, 1, 0] } else { [1, 0, 0, 0] },
                depths,
            );
            return scope.locals.push(name);
        }
        let (name, verb) = (
            &scope.locals[self.random.below(scope.locals.len())],
            self.random.phrase("||to|+to"),
        );
        let mut effect = [0; 4];
        effect[2 * usize::from(name.starts_with('f')) + usize::from(verb.is_empty())] = 1;
        self.apply(&format!("{verb} {name}"), effect, depths);
    }

    fn sequence(&mut self, depths: &mut Depths, mut scope: Scope) {
        for _ in 0..1 + self.random.below(9 / (scope.nesting + 1)) {
            match self.random.below(40) {
                0..5 if scope.nesting < 3 => self.control(depths, &scope),
                5 if !scope.holds_items => self.leave_early(depths, &scope),
                6..10 => self.local(depths, &mut scope),
                10..14 if !self.words.is_empty() => {
                    let index = self.random.below(self.words.len());
                    let (call, (takes, gives)) = (
                        self.random
                            .phrase("w#|w#|w#|['] w# execute|['] w# catch v1 +!"),
                        self.words[index],
                    );
                    self.apply(
                        &call.replace('#', &index.to_string()),
                        [takes, gives, 0, 0],
                        depths,
                    );
                }
                14..17 if scope.loops > 0 => {
                    let index =
                        self.random
                            .phrase(if scope.loops > 1 { "i|j|i'" } else { "i|r@|i'" });
                    self.apply(index, [0, 1, 0, 0], depths);
                }
                17 if self.random.one_in(2) => self.say_one(MISCHIEF),
                18..21 => self.settle(
                    depths,
                    Depths {
                        cells: depths.cells + 1,
                        ..*depths
                    },
                ),
                _ => {
                    let (phrases, effect) = self.random.pick(PHRASES);
                    let phrase = self.random.phrase(phrases);
                    self.apply(phrase, effect, depths);
                }
            }
        }
    }

    fn word(&mut self) {
        let (takes, gives) = (self.random.below(4) as i32, self.random.below(4) as i32);
        let (mut depths, recurses) = (
            Depths {
                cells: takes,
                floats: 0,
            },
            self.random.one_in(8),
        );
        self.results = gives;
        self.say(&format!("\n: w{}", self.words.len()));
        self.sequence(&mut depths, Scope::default());
        if recurses {
            self.say("fuel @ 0> if -1 fuel +!");
            let mut inner = depths;
            self.apply("recurse", [takes, gives, 0, 0], &mut inner);
            self.settle(&mut inner, depths);
            self.say("then");
        }
        self.settle(
            &mut depths,
            Depths {
                cells: gives,
                floats: 0,
            },
        );
        self.say(";");
        self.words.push((takes, gives));
    }
}

/// Definitions, and a line that runs the last of them under `catch` and reports what it did.
pub fn program(seed: u64) -> (String, Vec<String>) {
    let mut generator = Generator {
        random: Random(seed.wrapping_mul(0x2545_f491_4f6c_dd1d)),
        text: "variable fuel".into(),
        words: Vec::new(),
        results: 0,
    };
    (0..1 + generator.random.below(3)).for_each(|_| generator.word());
    let Generator {
        mut random,
        text,
        words,
        ..
    } = generator;
    let last = words.len() - 1;
    let mut run = || {
        let count = (words[last].0 + random.pick(&[0, 0, 0, 1, 3, -1])).max(0);
        let arguments: Vec<&str> = (0..count).map(|_| random.phrase(NUMBERS)).collect();
        format!(
            "3 fuel ! {} ['] w{last} catch . report",
            arguments.join(" ")
        )
    };
    (text, vec![run(), run(), run()])
}
