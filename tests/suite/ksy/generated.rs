//! Random specs on random data, and specs with random damage. `OCTLET_FUZZ_ROUNDS` asks for more.

use crate::process::Folder;
use crate::support::{Machine, Random, fuzz_rounds};

/// Each line has a symbol and what it can become. Both types have the same fields, so most expressions are sound.
const GRAMMAR: &str = r#"
SPEC meta: {id: t, endian: le, encoding: UTF-8}\nenums: {e: {1: one}}\nBODY\ntypes:\n  u: {params: [{id: p, type: s4}], FLOW}
BODY seq: [FIELDS]\ninstances: {INSTANCES}
FLOW seq: [FIELDS], instances: {INSTANCES}
FIELDS {id: n, NUMBER IF}, {id: s, TEXT IF}, {id: l, NUMBER, REPEAT}, {id: r, RECORD, if: "FLAG"}, {id: m, RECORD, REPEAT, if: "FLAG"}, {id: x, type: SWITCH WRAP MANY}
INSTANCES i: {value: "(INT).as<s8>" IF}, v: {value: "ANY"}, w: {pos: "INT", io: "REC._io", PLACED MANY}
PLACED NUMBER ¦ TEXT ¦ RECORD
NUMBER type: u1 ¦ type: s2 ¦ type: b3 ¦ type: b9le ¦ type: u8be ¦ type: u1, valid: {max: "INT"}
TEXT type: strz ¦ type: str, size: "INT" WRAPPED ¦ type: str, terminator: 1, consume: false, include: true ¦ type: strz, eos-error: false, encoding: UTF-16LE
RECORD type: "u(INT)" WRAP ¦ type: "u(INT)", parent: false WRAP
SWITCH {switch-on: "INT", cases: {0: b1, 1: f4, 2: "u(INT)", 3: strz}} ¦ {switch-on: "STR", cases: {"''": t, _: u2}}
WRAP  ¦  ¦ , size: "INT" WRAPPED ¦ , size: 3 WRAPPED ¦ , size-eos: true WRAPPED ¦ , terminator: 2
WRAPPED  ¦  ¦ , pad-right: 0 ¦ , terminator: 3 ¦ , process: "xor(BYTES)" ¦ , process: "rol(INT)" ¦ , process: zlib
IF  ¦  ¦ , if: "FLAG"
MANY  ¦ , REPEAT
REPEAT repeat: eos ¦ repeat: expr, repeat-expr: 2 ¦ repeat: expr, repeat-expr: "INT % 4" ¦ repeat: until, repeat-until: "_index > 2 or FLAG"
INT 0 ¦ 1 ¦ 2 ¦ n ¦ n ¦ -1 ¦ REC.n ¦ REC.i ¦ REC.l[INT] ¦ REC.m.size ¦ REC._io.pos ¦ _io.size ¦ (INT SIGN INT) ¦ STR.length ¦ l.max ¦ BYTES[INT] ¦ x.as<u1> ¦ (FLAG ? INT : INT) ¦ STR.to_i(INT)
SIGN + ¦ - ¦ * ¦ / ¦ % ¦ << ¦ >> ¦ &
FLAG true ¦ false ¦ n == 1 ¦ n > 2 ¦ not _io.eof ¦ INT < INT ¦ STR == STR ¦ (FLAG and FLAG)
STR s ¦ 'é' ¦ REC.s ¦ (STR + STR) ¦ STR.reverse ¦ STR.substring(INT, INT) ¦ (INT).to_s ¦ BYTES.to_s('SJIS')
BYTES [1, 200] ¦ [] ¦ [INT, INT].as<bytes>
REC _root ¦ _root ¦ r ¦ m[INT] ¦ m.last ¦ _parent.as<u> ¦ x.as<u>
ANY INT ¦ STR ¦ FLAG ¦ REC ¦ x ¦ w ¦ l ¦ m ¦ [REC, REC] ¦ [STR, STR] ¦ INT * 0.5 ¦ BYTES ¦ (FLAG ? n : r)
"#;
/// From this depth on, a symbol becomes one of its first choices, which end.
const DEEPEST: usize = 7;
/// What only a mistake in the compiled code would lead to.
const INTERNAL_FAULTS: [&str; 4] = ["underflow", "invalid memory", "undefined word", "`free`"];

fn expand(text: &str, depth: usize, random: &mut Random) -> String {
    let pieces = text
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_uppercase() == b.is_ascii_uppercase());
    let expanded = pieces.map(|piece| {
        let piece = std::str::from_utf8(piece).unwrap();
        let rule = GRAMMAR
            .lines()
            .find_map(|line| line.strip_prefix(piece)?.strip_prefix(' '));
        let Some(rule) = rule else {
            return piece.replace("\\n", "\n");
        };
        let choices: Vec<&str> = rule.split('¦').map(str::trim).collect();
        let count = if depth < DEEPEST {
            choices.len()
        } else {
            choices.len().min(2)
        };
        expand(random.pick(&choices[..count]), depth + 1, random)
    });
    expanded.collect()
}

struct Trial {
    folder: Folder,
    machine: Machine,
}

impl Trial {
    fn new() -> Self {
        let mut machine = Machine::new();
        machine.run("require ksy.fs  warnings off  marker fresh");
        Trial {
            folder: Folder::new(),
            machine,
        }
    }

    /// Tells whether the spec has loaded. If not, it has been refused with its place.
    fn load(&mut self, spec: &[u8]) -> bool {
        self.machine.run("fresh marker fresh");
        let loaded = self
            .machine
            .include(self.folder.write("t.ksy", spec).path("t.ksy"));
        if let Err(error) = &loaded {
            let is_about_spec =
                error.code() == -24 && error.place().is_some() || error.code() == -37;
            assert!(is_about_spec, "{}\n{error}", String::from_utf8_lossy(spec));
        }
        loaded.is_ok()
    }

    fn read(&mut self, spec: &str, data: &[u8]) {
        self.machine.push(data.to_vec()).unwrap();
        let source = "2dup t .json-as drop  '|' emit  drop free throw  depth . fdepth .";
        let output = self.machine.try_run(source);
        let output = output.unwrap_or_else(|error| panic!("{spec}\n{data:?}\n{error}"));
        let (json, depths) = output.rsplit_once('|').unwrap();
        let is_sound =
            serde_json::from_str::<serde::de::IgnoredAny>(json).is_ok() && depths == "0 0 ";
        let fault = INTERNAL_FAULTS.iter().find(|fault| json.contains(*fault));
        assert!(
            is_sound && fault.is_none(),
            "{spec}\n{data:?}\n{fault:?} {depths}\n{json:.2000}"
        );
    }
}

#[test]
fn random_specs_read_random_data_without_harm() {
    let (mut trial, mut loaded) = (Trial::new(), 0);
    let rounds = fuzz_rounds(20);
    for seed in rounds.clone() {
        let mut random = Random(seed);
        let spec = expand("SPEC", 0, &mut random);
        if trial.load(spec.as_bytes()) {
            let data: Vec<u8> = (0..random.below(24))
                .map(|_| random.below(4) as u8)
                .collect();
            trial.read(&spec, &data);
            loaded += 1;
        }
    }
    assert!(loaded > rounds.count() / 4);
}

#[test]
fn damaged_specs_load_or_are_refused() {
    let mut trial = Trial::new();
    for seed in fuzz_rounds(500) {
        let mut random = Random(seed);
        let spec = expand("SPEC", DEEPEST - 4, &mut random);
        trial.load(&random.mangled(spec.as_bytes()));
    }
}
