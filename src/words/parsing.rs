//! Words that read the input source, or change it.

use crate::host::paths::{LONGEST_PATH, path_of};
use crate::machine::throw::{self, Outcome, Throw};
use crate::machine::{Cell, Variable, flag};
use crate::text::index::Role;
use crate::text::interpreter::unclosed_string;
use crate::text::literal::{self, Literal};
use crate::text::source::{Origin, Source};
use crate::text::{System, decode};

/// A string may run to the end of the line, but not because its closing quote is a curly one.
fn check_unclosed(text: &[u8]) -> Outcome {
    match decode::look_alike(text) {
        Some(problem) if problem.contains("quote") => Err(unclosed_string(text)),
        _ => Ok(()),
    }
}

fn comment(f: &mut System) -> Outcome {
    let line = f.input.current.line;
    loop {
        let (text, is_closed) = f.parse(')');
        f.record_parsed(text.start, Role::Comment);
        if is_closed || !matches!(f.input.current.origin, Origin::File { .. }) {
            return Ok(());
        }
        if !f.refill()? {
            return f.excuse(Throw::new(
                throw::END_OF_FILE,
                format!("the file ends inside the comment that `(` began on line {line}"),
            ));
        }
    }
}

fn line_comment(f: &mut System) {
    let start = f.parse_position();
    f.skip_line();
    f.record_parsed(start, Role::Comment);
}

fn parse(f: &mut System, delimiter: Cell) -> Outcome<(Cell, Cell)> {
    let character = u32::try_from(delimiter).ok().and_then(char::from_u32);
    let character = character.unwrap_or((delimiter as u8).into());
    let (text, is_closed) = f.parse(character);
    if !is_closed && character == '"' {
        check_unclosed(&f.line()[text.clone()])?;
    }
    match character {
        ' ' => f.record_argument(text.clone()),
        _ => f.record_parsed(text.start, Role::String),
    }
    Ok(f.parsed(text))
}

fn parse_name(f: &mut System) -> (Cell, Cell) {
    let name = f.parse_name();
    f.record_argument(name.clone());
    f.parsed(name)
}

fn parse_escaped(f: &mut System) -> Outcome<(Cell, Cell)> {
    let start = f.parse_position();
    let rest = &f.line()[start..];
    let (bytes, length) = literal::unescape(rest)?;
    let length = length.map_or_else(|| check_unclosed(rest).map(|()| rest.len()), Ok)?;
    f.set(Variable::ToIn, (start + length) as Cell);
    f.record_parsed(start, Role::String);
    f.transient(&bytes)
}

/// Goes back to a line that `(position)` described.
fn reposition(f: &mut System, position: Cell, line: Cell) -> Outcome<bool> {
    let source = &f.input.current;
    if (source.position as Cell, source.line.into()) == (position, line) {
        return Ok(true);
    }
    let Origin::File { id, .. } = source.origin else {
        return Ok(false);
    };
    let found = f
        .on_file(id, |file, waiter| file.reposition(position as u64, waiter))?
        .is_ok()
        && f.refill()?;
    f.input.current.line = line as u32;
    // The jump may have left an `[if]`.
    f.input.current.open_conditionals.clear();
    Ok(found)
}

fn add_folder(f: &mut System, address: Cell, length: Cell) -> Outcome {
    const MOST_FOLDERS: usize = 1000;
    f.permit_sources()?;
    let name = f.memory.bytes(address, length)?;
    if name.len() > LONGEST_PATH || f.loader.search_path.len() >= MOST_FOLDERS {
        let message = format!(
            "the search path holds {MOST_FOLDERS} folders, with names of {LONGEST_PATH} bytes"
        );
        return Err(Throw::new(throw::DICTIONARY_OVERFLOW, message));
    }
    f.loader.search_path.push(path_of(name));
    Ok(())
}

words! { f;
    "Core" {
        /// Skip a comment up to `)`. In a file it may span lines.
        "(" (--) "\"ccc<paren>\" --" immediate { comment(f)?; }
        /// Skip the rest of the line.
        "\\" (--) "\"ccc<eol>\" --" immediate { line_comment(f); }
        /// Where the input comes from: 0 for the user, -1 for a string, or a file id.
        "source-id" (-- n) { let n = match f.input.current.origin { Origin::File { id, .. } => id, Origin::String => -1, _ => 0 }; }
        /// Parse the input up to a character, or to the end of the line.
        "parse" (char -- c_addr u) "( char \"ccc<char>\" -- c-addr u )" {
            let (c_addr, u) = parse(f, char)?;
        }
        /// Parse the next name in the line. It is empty at the end.
        "parse-name" (-- c_addr u) "( \"name\" -- c-addr u )" { let (c_addr, u) = parse_name(f); }
        /// The execution token of the next word.
        "'" (-- xt) "( \"name\" -- xt )" { let word = f.parse_word()?; let xt = f.dictionary.token(f.dictionary.resolve(word)); }
        /// Interpret a string.
        "evaluate" (c_addr u --) "( i*x c-addr u -- j*x )" { f.evaluate(c_addr, u)?; }
    }
    "File" {
        /// Interpret a file. It is looked for beside the current one, in the working directory, on `fpath`, and among the bundled files.
        "included" (c_addr u --) "( i*x c-addr u -- j*x )" { f.include(&path_of(f.memory.bytes(c_addr, u.min(1 << 16))?), false)?; }
        /// As `included`, unless the file has been loaded already.
        "required" (c_addr u --) "( i*x c-addr u -- j*x )" { f.include(&path_of(f.memory.bytes(c_addr, u.min(1 << 16))?), true)?; }
        /// Interpret the rest of an open file, and close it.
        "include-file" (fileid --) "( i*x fileid -- j*x )" { f.with_open_file(fileid, System::interpret_file)?; }
    }
    "Gforth" {
        /// Skip the rest of the line, which is the help of the word being defined.
        "\\G" (--) "\"ccc<eol>\" --" immediate { line_comment(f); }
        /// Run `xt` with a string as the input source.
        "execute-parsing" (c_addr u xt --) "( i*x c-addr u xt -- j*x )" {
            let (word, _) = (f.word_of(xt)?, f.memory.bytes(c_addr, u)?);
            f.with_source(Source::string(c_addr, u), 0, |f| f.run(word))?;
        }
        /// Run `xt` with an open file as the input source, and close the file.
        "execute-parsing-file" (fileid xt --) "( i*x fileid xt -- j*x )" { let word = f.word_of(xt)?; f.with_open_file(fileid, |f| f.run(word))?; }
        /// True if `required` would skip this file.
        "included?" (c_addr u -- done) { let done = flag(f.is_included(&path_of(f.memory.bytes(c_addr, u)?))); }
        /// List the files that have been loaded.
        ".included" (--) {
            let list: String = f.included_paths().map(|path| format!("\n{}", path.display())).collect();
            f.type_out(list.as_bytes())?;
        }
        /// Interpret the rest of the line.
        "interpret" (--) "i*x -- j*x" { crate::engine::nested(f, System::interpret)?; }
        /// The name of the file being loaded.
        "sourcefilename" (-- c_addr u) { let name = f.input.texts[f.input.place().text as usize].name.clone(); let (c_addr, u) = f.transient(name.as_bytes())?; }
        /// The number of the line being loaded.
        "sourceline#" (-- u) { let u = f.input.place().line.into(); }
        /// Convert a string as the interpreter does: `n -1` for a cell, `d` and a positive number for a double, else 0.
        "snumber?" (c_addr u --) "( c-addr u -- 0 | n -1 | d n )" {
            let (literal, kind) = match literal::recognise(f.memory.bytes(c_addr, u)?, f) {
                Ok(Some(cell @ Literal::Cell(_))) => (Some(cell), -1),
                Ok(Some(double @ Literal::Double(_, digits))) => (Some(double), digits + 1),
                _ => (None, 0),
            };
            literal.map(|literal| f.push_literal(literal)).transpose()?;
            f.push(kind)?;
        }
    }
    "Internal" {
        /// Load a bundled file unless that has been done, whatever files of that name there are elsewhere.
        "(require-bundled)" (c_addr u --) { let name = f.text(c_addr, u.min(1 << 16))?; f.include_bundled(&name)?; }
        /// Make the documented words of a bundled file dormant ones.
        "(dormant)" (c_addr u --) { let name = f.text(c_addr, u.min(1 << 16))?; f.add_dormant(&name)?; }
        /// Convert a string as the interpreter does, and give its kind, such as `cell-literal`, or 0.
        "(literal?)" (c_addr u --) "( c-addr u -- i*x kind )" {
            let literal = literal::recognise(f.memory.bytes(c_addr, u)?, f)?;
            let kind = literal.as_ref().map_or(0, Literal::kind);
            literal.map(|literal| f.push_literal(literal)).transpose()?;
            f.push(kind)?;
        }
        /// Read the escapes of `s\"` in a string, into a transient buffer. Also gives how many bytes that took with
        /// the closing quote, or 0 if there is none.
        "(unescape)" (c_addr1 u1 -- c_addr2 u2 used) {
            let (bytes, used) = literal::unescape(f.memory.bytes(c_addr1, u1.min(f.limits.longest_line() as Cell))?)?;
            let ((c_addr2, u2), used) = (f.transient(&bytes)?, used.unwrap_or(0) as Cell);
        }
        /// The name of the file that `include` would load, in a transient buffer; empty if there is none on disk.
        "(source-path)" (c_addr1 u1 -- c_addr2 u2) {
            let name = f.source_path(&path_of(f.memory.bytes(c_addr1, u1)?))?;
            let (c_addr2, u2) = f.transient(name.unwrap_or_default().as_bytes())?;
        }
        /// Make the next line of standard input the one to parse.
        "(query)" (--) { f.query()?; }
        /// Parse a name that must be there.
        "(name)" (-- c_addr u) { let name = f.require_name()?; let (c_addr, u) = f.parsed(name); }
        /// Parse a string with escapes, into a transient buffer.
        "(parse-escaped)" (-- c_addr u) { let (c_addr, u) = parse_escaped(f)?; }
        /// Read the next line of a file or of standard input.
        "(refill)" (-- more) { let more = flag(f.refill()?); }
        /// Note that the text of an `[if]` or `[else]` is being interpreted.
        "(open-conditional)" (--) { let source = &mut f.input.current; source.open_conditionals.truncate(1000); source.open_conditionals.push(source.line); }
        /// Note that such text has ended.
        "(close-conditional)" (--) { f.input.current.open_conditionals.pop(); }
        /// How many interpreted loops are open. The count ends with the source, so a throw closes them.
        "(open-loops)" (-- n) { let n = f.input.current.open_loops; }
        /// Set that count.
        "(set-open-loops)" (n --) { f.input.current.open_loops = n; }
        /// Which line of the source is being read.
        "(position)" (-- position line) { let (position, line) = (f.input.current.position as Cell, f.input.current.line.into()); }
        /// Go back to such a line.
        "(reposition)" (position line -- done) { let done = flag(reposition(f, position, line)?); }
        /// Make a copy of a string the line to parse.
        "(set-line)" (c_addr u --) { let line = f.memory.bytes(c_addr, u.min(1 << 16))?.to_vec(); f.set_line(&line)?; }
        /// Interpret the text of a block.
        "(load)" (c_addr u block --) {
            let text = f.memory.bytes(c_addr, u.min(1 << 16))?.to_vec();
            f.with_source(Source::new(Origin::Block), block, |f| f.set_line(&text).and_then(|()| f.interpret()))?;
        }
        /// Add a folder to the search path.
        "(path+)" (c_addr u --) { add_folder(f, c_addr, u)?; }
        /// Empty the search path.
        "(clear-path)" (--) { f.loader.search_path.clear(); }
        /// A folder of the search path; empty past the last.
        "(path@)" (index -- c_addr u) {
            let folder = f.loader.search_path.get(index as usize).cloned().unwrap_or_default();
            let (c_addr, u) = f.transient(folder.as_os_str().as_encoded_bytes())?;
        }
    }
}
