//! The two interfaces to C. The wrappers use the compiler that links these tests.

use std::os::unix::fs::PermissionsExt;

use crate::process::{Folder, Ran, finish};

fn run_in(folder: &Folder, source: &str) -> Ran {
    folder
        .write("p.fs", source)
        .run(&["--allow-c", "--script", "p.fs"])
}

fn run(source: &str) -> Ran {
    run_in(&Folder::new(), source)
}

#[track_caller]
fn check(source: &str, output: &str) {
    assert_eq!(run(source), Ran::ok(output));
}

#[test]
fn c_needs_the_flag_or_the_variable_and_no_sandbox() {
    let folder = Folder::new();
    for source in [
        "library: libm.so.6",
        "extern: int rand(void);",
        "c-library x",
        "\\c int x;",
    ] {
        folder.run(&["-e", source]).assert_fails("--allow-c");
        folder
            .run(&["--allow-c", "--sandbox", "-e", source])
            .assert_fails("(-21)");
    }
    let source = "extern: long labs(long); -3 labs .";
    let ran = finish(
        folder
            .octlet()
            .env("OCTLET_ALLOW_C", "1")
            .args(["-e", source]),
        b"",
    );
    assert_eq!(ran, Ran::ok("3 "));
}

#[test]
fn prototypes_give_each_type_its_width() {
    check(
        r#"library: libm.so.6
           extern: float ldexpf(float x, int exponent);  1.5e 2 ldexpf f.
           extern: int atoi(const char *);  "-7\0" drop atoi .
           extern-as: low-byte unsigned char labs(long int);  -511 low-byte .
           extern-as: signed-byte int8_t labs(long long n);  255 signed-byte .
           extern-as: doublet uint16_t labs(long);  -1 20 lshift 1- doublet .
           extern: int printf(char f[], int, int, int, int, int, int, int, double);
           "%d%d%d%d%d%d%d %.1f \0" drop 1 2 3 4 5 6 7 0.5e printf ."#,
        "6. -7 255 -1 1 1234567 0.5 12 ",
    );
}

#[test]
fn bad_declarations_name_their_cause() {
    run("library: libabsent.so").assert_fails("libabsent.so");
    run("extern: int absent(void);").assert_fails("has `absent`");
    run("extern: struct tm gmtime(long);").assert_fails("only pass by pointer");
    run("extern: int printf(char *, ...);").assert_fails("types that are passed");
    run("extern: int rand(void").assert_fails("no closing");
    run("c-function f f q -- n").assert_fails("`q` is none");
    run("c-library x\n\\c nonsense\nc-function f f -- n\nend-c-library").assert_fails("nonsense");
    run("c-library x\n\\c int absent(void);\nc-function f absent -- n\nend-c-library")
        .assert_fails("absent");
}

#[test]
fn pointers_work_both_ways_and_wild_ones_still_throw() {
    check(
        r#"extern: ssize_t writev(int, const struct iovec *, int);
           create pieces  "ab" save-mem swap , ,  here 2 cells + , 1 ,  'c' ,
           1 pieces 2 writev .
           extern: void *malloc(size_t);  8 malloc constant p
           : sum 0 300000 0 do i p ! p @ + loop ;  sum .  p free .
           extern: const char *gnu_get_libc_version(void);
           0 gnu_get_libc_version ' c! catch . 2drop
           0 ' @ catch . drop  -8 ' @ catch . drop"#,
        "abc3 44999850000 0 -9 -9 -9 ",
    );
}

#[test]
fn a_throw_in_a_callback_goes_on_after_c() {
    check(
        "extern: void qsort(void *, size_t, size_t, int (*)(void *, void *));
         variable calls  create v 4 , 3 , 2 , 1 ,
         :noname 1 calls +! 77 throw ; callback: int bad(void *, void *);
         :noname @ swap @ swap - ; callback: int good(void *, void *);
         :noname v 4 cell bad qsort ; catch .  calls ?
         v 4 cell good qsort v ? depth .",
        "77 1 1 0 ",
    );
}

#[test]
fn hot_calls_keep_floats_output_and_errors_right() {
    check(
        r#"library: libm.so.6  extern: float fabsf(float);  extern: double ldexp(double, int);
           extern: int putchar(int);  extern: long labs(long);
           : sum 0e 200000 0 do -1e fabsf 1 ldexp f+ loop ;  sum f>s .
           : mixed 200000 0 do i labs 199996 > if 'a' putchar drop 'b' emit 'c' putchar drop then loop ;  mixed
           : short 200000 0 do i 199999 < if 1 then labs drop loop ;  ' short catch .
           : no-float 200000 0 do i 199999 < if 1e then fabsf fdrop loop ;  ' no-float catch ."#,
        "400000 abcabcabc-4 -45 ",
    );
}

#[test]
fn hot_code_meets_what_a_callback_has_done() {
    check(
        "extern: void qsort(void *, size_t, size_t, int (*)(void *, void *));  extern: long labs(long);
         variable calls  create v 2 , 1 ,
         :noname 2drop 1 calls +!  calls @ 50000 = throw  -1 labs ; callback: int compared(void *, void *);
         : sorts 7 90000 0 do v 2 cell compared qsort loop ;
         ' sorts catch .  calls ?  sorts .  calls ?  depth .",
        "-1 50000 7 140000 0 ",
    );
}

#[test]
fn a_callback_outside_a_call_of_c_does_nothing() {
    check(
        "extern: void *signal(int, void *);  extern: unsigned ualarm(unsigned, unsigned);
         variable calls  :noname drop 1 calls +! ; callback: void handler(int);
         14 handler signal drop  100000 0 ualarm drop  200 ms calls ?",
        "0 ",
    );
}

#[test]
fn gforths_helpers_for_strings_and_libraries_exist() {
    check(
        r#"require cstr.fs
           c-library wide
           \c #include <wchar.h>
           c-function wide-length wcslen ws -- n
           c-function wide-find wcschr a n -- ws
           c-callback-thread maker n -- n
           end-c-library
           "aé€😀" wide-length .
           create letters 'x' l, $20ac l, $1f600 l, 0 l,  letters $20ac wide-find type space
           "ab" true cstr  "cd" false cstr  cstring>sstring type  cstring>sstring type space
           "HOME" getenv nip 2 +  "~/x" true tilde_cstr cstring>sstring nip = .
           "libabsent.so" open-lib .  lib-error "libabsent.so" search nip nip ."#,
        "4 €😀 cdab -1 0 -1 ",
    );
}

const WRAPPERS: &str = r#"c-library sample
    \c typedef struct { long x, y; } point;
    \c int counter = 7;
    \c static point flip(point p) { return (point){p.y, p.x}; }
    \c static double apply(double (*f)(double, long)) { return f(1.5, 3); }
    \c static int narrow(int (*f)(int)) { return f(-2); }
    c-function flip flip a{*(point*)} -- t{*(point*)}
    c-function size strlen s -- n
    c-function wide llabs d -- d
    c-function apply apply func -- r
    c-function narrow narrow func -- n
    c-variable counter counter
    c-funptr through {((int (*)(int))ptr)} n -- n
    c-callback scaler r n -- r
    end-c-library
    create p 1 , 2 ,  p p flip p ?  "abc" size .  -5. wide d.  counter l@ .
    :noname s>f f* ; scaler apply f.
    ' 2* callback: int doubled(int);  doubled narrow .  4 doubled through .
    \c #define SEVEN 7
    c-value seven SEVEN -- n
    seven ."#;

#[test]
fn wrappers_are_built_once_and_only_into_a_private_cache() {
    let (folder, expected) = (Folder::new(), Ran::ok("2 3 5 7 4.5 -4 8 7 "));
    let without_compiler = || {
        finish(
            folder
                .octlet()
                .env("CC", "false")
                .args(["--allow-c", "--script", "p.fs"]),
            b"",
        )
    };
    assert_eq!(run_in(&folder, WRAPPERS), expected);
    assert_eq!(without_compiler(), expected);
    std::fs::set_permissions(
        folder.path(".cache/octlet/c"),
        PermissionsExt::from_mode(0o777),
    )
    .unwrap();
    without_compiler().assert_fails("compiler failed");
    assert_eq!(run_in(&folder, WRAPPERS), expected);
}
