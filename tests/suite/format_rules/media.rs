//! Images, sound and film.

use std::io::Write;

use super::{contents, damaged, find, opened, patched, sound};
use crate::fixtures::{self, be, crc32, le, length, padded};

fn zlib(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// One grey pixel, or one of a palette, and these chunks.
fn png_of(color: u8, chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let header = [0, 0, 0, 1, 0, 0, 0, 1, 8, color, 0, 0, 0];
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (kind, data) in [&[(b"IHDR", &header[..])], chunks, &[(b"IEND", b"")]].concat() {
        let covered = [kind, data].concat();
        let crc = be(&[(crc32(&covered).into(), 4)]);
        file.extend([be(&[(length(data), 4)]), covered, crc].concat());
    }
    file
}

#[test]
fn international_text_is_read_packed_or_not() {
    let (text, pixel) = ("Grüße", zlib(&[0; 2]));
    for (flag, stored) in [(0, text.into()), (1, zlib(text.as_bytes()))] {
        let chunk = [b"Title\0", &[flag][..], b"\0de\0Titel\0", &stored].concat();
        sound(&png_of(0, &[(b"iTXt", &chunk), (b"IDAT", &pixel)])).has("/chunks/1/data/text", text);
    }
}

#[test]
fn an_image_is_compared_with_its_header() {
    let pixel = zlib(&[0; 2]);
    let (first, second) = pixel.split_at(4);
    sound(&png_of(0, &[(b"IDAT", first), (b"IDAT", second)])).has_no_note();
    sound(&png_of(0, &[(b"IDAT", &zlib(&[0; 3]))])).notes("more image data");
    damaged(&png_of(0, &[(b"IDAT", &zlib(&[0]))]), "less image data");
    damaged(&png_of(0, &[(b"IDAT", first)]), "damaged or cut short");
    damaged(&png_of(0, &[]), "no IDAT");
    damaged(&png_of(3, &[(b"IDAT", &pixel)]), "no palette");
    damaged(&png_of(1, &[(b"IDAT", &pixel)]), "its color cannot have");
}

#[test]
fn a_jpeg_goes_on_after_stray_bytes() {
    let jpeg = fixtures::jpeg();
    let (start, rest) = jpeg.split_at(find(&jpeg, b"\xff\xdb"));
    sound(&[start, b"\0\xff\0\xff\xff", rest].concat())
        .has("/segments/2/stray", "00FF00")
        .has("/segments/3/body/width", 32)
        .notes("stray bytes");
}

#[test]
fn a_scan_runs_through_padded_restart_markers() {
    let jpeg = fixtures::jpeg();
    let (start, end) = jpeg.split_at(jpeg.len() - 2);
    sound(&[start, b"\xff\xff\xd0\x01", end].concat()).has("/segments/5/scan", "12FF0034FFFFD001");
}

fn chunk(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [id, &le(&[(length(body), 4)])[..], body].concat()
}

fn wave(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE".to_vec(), chunks.concat()].concat())
}

fn pcm() -> Vec<u8> {
    fixtures::wav()[12..36].to_vec()
}

#[test]
fn sizes_that_a_sound_writer_got_wrong_are_oddities() {
    let file = wave(&[pcm(), chunk(b"data", &[1; 40])]);
    let streamed = patched(&patched(&file, 4, &[0; 4]), 40, &[0; 4]);
    let whole = patched(&file, 40, &le(&[(length(&file), 4)]));
    let (larger, smaller) = (patched(&file, 4, b"\x70"), patched(&file, 4, b"\x30"));
    for (file, note) in [
        (streamed, "left open"),
        (whole, "counts the header"),
        (larger, "size of the whole"),
        (smaller, "size of the whole"),
    ] {
        sound(&file).has("/chunks/1/body/size", 40).notes(note);
    }
    damaged(&file[..60], "cut short");
    damaged(&wave(&[pcm()]), "no chunk `data`");
}

#[test]
fn a_chunk_of_odd_size_may_lack_its_padding() {
    sound(&wave(&[pcm(), chunk(b"note", b"odd"), chunk(b"data", b"")])).has("/chunks/2/id", "data");
}

#[test]
fn rf64_has_its_sizes_in_ds64() {
    let rest = [&pcm()[..], b"data\xff\xff\xff\xff\x01\x02\x03\x04"].concat();
    let sizes = chunk(b"ds64", &le(&[(40 + length(&rest), 8), (4, 8), (1, 12)]));
    sound(&[b"RF64\xff\xff\xff\xffWAVE", &sizes[..], &rest].concat())
        .has("/chunks/2/body", "01020304")
        .has_no_note();
}

#[test]
fn a_new_sample_rate_keeps_the_proportion_of_a_compressed_format() {
    let adpcm = le(&[(0x1_0011, 4), (8000, 4), (4055, 4), (256, 2), (4, 2)]);
    let mut machine = opened(&wave(&[chunk(b"fmt ", &adpcm), chunk(b"data", b"")]));
    machine.run("require formats/wav.fs  16000 file wav-rate!");
    sound(&contents(&mut machine)).has("/chunks/0/body/byte-rate", 8110);
}

#[test]
fn a_sample_rate_that_cannot_be_written_changes_nothing() {
    let mut machine = opened(&fixtures::wav());
    machine.run("require formats/wav.fs");
    for rate in ["0", "2000000000"] {
        assert_eq!(machine.fail(&format!("{rate} file wav-rate!")).code(), -11);
        assert_eq!(contents(&mut machine), fixtures::wav());
    }
}

pub fn boxed(kind: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [&be(&[(length(body) + 8, 4)])[..], kind, body].concat()
}

fn movie(inner: &[u8]) -> Vec<u8> {
    [boxed(b"ftyp", b"qt  \0\0\0\0"), boxed(b"moov", inner)].concat()
}

#[test]
fn a_sound_description_of_version_2_gives_no_placeholders() {
    let fixed = be(&[(1, 8), (2, 2), (3, 8), (16, 2), (0xfffe << 48 | 1 << 16, 8)]);
    let real = be(&[(72, 4), (96000f64.to_bits(), 8), (6, 4), (0, 20)]);
    let entry = boxed(b"mp4a", &[fixed, real].concat());
    let body = "/boxes/1/body/boxes/0/body/boxes/0/body";
    sound(&movie(&boxed(b"stsd", &[be(&[(1, 8)]), entry].concat())))
        .has(&format!("{body}/sample-rate"), 96000)
        .has(&format!("{body}/channels"), 6);
}

#[test]
fn quicktimes_languages_are_not_spelt_as_letters() {
    for (code, name) in [(0, "Macintosh 0"), (0x7fff, "unspecified"), (0x15c7, "eng")] {
        sound(&movie(&boxed(b"mdhd", &padded(&be(&[(code, 22)]), 24))))
            .has("/boxes/1/body/boxes/0/body/language", name);
    }
}

#[test]
fn odd_boxes_are_no_faults() {
    for rest in [&[0; 4][..], b"some text after it"] {
        sound(&[&fixtures::mp4(), rest].concat()).notes("after the last box");
    }
    let large = patched(&boxed(b"free", b""), 3, b"\x10");
    sound(&[movie(&large), boxed(b"mdat", b"")].concat()).notes("larger than");
    damaged(&boxed(b"ftyp", b"isom\0\0\0\0"), "no box `moov`");
}
