//! The codecs, as words and as formats.

use super::{output, run};
use crate::fixtures::{self, NOTES};
use crate::process::Folder;
use crate::support::{Machine, Random};

fn streams() -> [(&'static str, Vec<u8>); 6] {
    [
        ("gunzip", fixtures::gzipped(NOTES)),
        ("unxz", fixtures::xz()),
        ("unzstd", fixtures::zstd()),
        ("bunzip2", fixtures::bzip2()),
        ("unlz4", fixtures::lz4()),
        ("unlzma", fixtures::lzma()),
    ]
}

fn decode(machine: &mut Machine, word: &str, stream: &[u8]) -> Result<String, i64> {
    machine.push(stream.to_vec()).unwrap();
    let decoded = machine.try_run(&format!("{word} 2dup type drop free throw"));
    decoded.map_err(|error| error.code())
}

#[test]
fn each_codec_gives_its_contents_and_those_of_streams_that_are_joined() {
    let (mut machine, notes) = (Machine::new(), String::from_utf8_lossy(NOTES));
    for (word, stream) in streams() {
        assert_eq!(
            decode(&mut machine, word, &stream).unwrap(),
            notes,
            "{word}"
        );
        let times = if word == "unlzma" { 1 } else { 2 };
        assert_eq!(
            decode(&mut machine, word, &stream.repeat(2)).unwrap(),
            notes.repeat(times)
        );
    }
}

#[test]
fn a_stream_that_is_cut_short_never_passes_for_whole() {
    let mut machine = Machine::new();
    for (word, stream) in streams() {
        for length in 0..stream.len() {
            let code = decode(&mut machine, word, &stream[..length]).unwrap_err();
            assert!(
                [-39, -24].contains(&code),
                "{word} of {length} bytes: {code}"
            );
        }
    }
}

#[test]
fn a_damaged_stream_with_a_checksum_gives_its_contents_or_a_throw() {
    let (mut machine, mut random) = (Machine::new(), Random(25));
    for (word, stream) in streams().into_iter().filter(|&(word, _)| word != "unlzma") {
        for _ in 0..300 {
            let mut mutant = stream.clone();
            mutant[random.below(stream.len())] ^= 1 << random.below(8);
            if let Ok(contents) = decode(&mut machine, word, &mutant) {
                assert_eq!(contents.as_bytes(), NOTES, "{word}");
            }
        }
    }
}

#[test]
fn the_limit_on_a_result_holds_for_each_codec() {
    let mut machine = Machine::new();
    machine.run("10 inflate-limit !");
    for (word, stream) in streams() {
        assert_eq!(decode(&mut machine, word, &stream), Err(-11), "{word}");
    }
}

#[test]
fn a_stream_among_other_data_is_found_with_its_exact_size() {
    for (word, stream) in streams() {
        let folder = Folder::new();
        folder.write("image", [&[0xee; 32], &stream[..], &[0xee; 99]].concat());
        let listing = output(&folder, "--list --recursive image");
        let sizes: Vec<_> = listing.lines().map(|line| line[..10].trim()).collect();
        assert_eq!(sizes, [stream.len().to_string(), "30".into()], "{word}");
    }
}

#[test]
fn a_dictionary_that_does_not_fit_in_memory_is_refused() {
    let folder = Folder::new();
    let mut stream = fixtures::lzma();
    stream[1..5].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    run(
        folder.write("notes.lzma", stream),
        "--memory 64M --list notes.lzma",
    )
    .assert_fails("needs more memory (raise that with --memory)");
}
