//! Hints for a beginner's mistakes.

use crate::support::Machine;

#[test]
fn a_beginners_mistake_gets_a_hint_that_mends_it() {
    for (source, hint) in [
        ("3.14 2e f*", "as in `3.14e`"),
        (": area fdup f* 3.14 f* ;  2e area", "as in `3.14e`"),
        ("2.5\nf.", "a float has an `e`"),
        ("1 2 f+", "write `2e`"),
        ("1e 2e +", "a stack of its own"),
        (": f (n -- n) ;", "put a space after `(`"),
        (":f 1 ;", "put a space after `:`"),
        ("\\note", "put a space after `\\`"),
        (": f dup;", "put a space before `;`"),
        ("variable v  5 v!", "put a space before `!`"),
        ("2+3", "`2 3 +`"),
        ("2 + 3", "follows both its operands"),
        ("dup()", "by its name alone"),
        ("1 1 ==", "compares with `=`"),
        ("print", "`.` prints a number"),
        ("// note", "a comment is"),
        ("1F", "`$1F`"),
        ("'text'", "double quotes"),
        (": f 1- f ;", "`recurse`"),
        (": f g ;\n\n: g ;", "this one is on line 3"),
        (": f 1 if thn ;", "`then`"),
        ("variable v  v 5 !", "the value comes first"),
        ("variable v  5 to v", "store in a variable with `!`"),
        ("5 value v  v @", "`v` is a value"),
        ("constant five", "the number comes first"),
        ("1 if", "between `: name` and `;`"),
        (": f 10 do loop ;  f", "its limit and its start"),
    ] {
        let report = Machine::new().fail(source).to_string();
        assert!(report.contains(hint), "{report}");
    }
}
