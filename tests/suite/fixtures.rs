//! Small files of the bundled formats, made from their specifications.

fn crc32(bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| crc >> 1 ^ (crc & 1).wrapping_neg() & 0xedb8_8320;
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

/// Appends `(value, size in bytes)` pairs.
fn put(file: &mut Vec<u8>, is_big: bool, fields: &[(u64, usize)]) {
    for &(value, size) in fields {
        file.extend((0..size).map(|index| (value >> (8 * if is_big { size - 1 - index } else { index })) as u8));
    }
}

pub fn png() -> Vec<u8> {
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    let chunks: [&[u8]; 4] = [
        b"IHDR\0\0\0\x01\0\0\0\x01\x08\0\0\0\0",
        b"tEXtTitle\0a\x1b[2Jb",
        b"IDAT\x78\x01\x01\x02\0\xfd\xff\0\0\0\x02\0\x01",
        b"IEND",
    ];
    for chunk in chunks {
        file.extend([&(chunk.len() as u32 - 4).to_be_bytes(), chunk, &crc32(chunk).to_be_bytes()].concat());
    }
    file
}

pub fn elf(is_wide: bool, is_big: bool) -> Vec<u8> {
    let (word, header, segment, section) = if is_wide { (8, 64, 56, 64) } else { (4, 52, 32, 40) };
    let (names, code) = (b"\0.text\0.shstrtab\0", header + segment);
    let mut file =
        vec![0x7f, b'E', b'L', b'F', 1 + u8::from(is_wide), 1 + u8::from(is_big), 1, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    put(
        &mut file,
        is_big,
        &[(2, 2), (20, 2), (1, 4), (0x1234, word), (header, word), (code + 4 + names.len() as u64, word), (0, 4)],
    );
    put(&mut file, is_big, &[header, segment, 1, section, 3, 2].map(|n| (n, 2)));
    let (flags, place) = ([(5, 4)], [code, 0x1234, 0x1234, 4, 16].map(|n| (n, word)));
    put(
        &mut file,
        is_big,
        &[
            &[(1, 4)][..],
            &if is_wide { [&flags[..], &place].concat() } else { [&place[..], &flags].concat() },
            &[(4, word)],
        ]
        .concat(),
    );
    file.extend([b"CODE", &names[..]].concat());
    for [name, kind, address, offset, size] in
        [[0; 5], [1, 1, 0x1234, code, 4], [7, 3, 0, code + 4, names.len() as u64]]
    {
        put(
            &mut file,
            is_big,
            &[
                (name, 4),
                (kind, 4),
                (0, word),
                (address, word),
                (offset, word),
                (size, word),
                (0, 8),
                (1, word),
                (0, word),
            ],
        );
    }
    file
}

pub fn fdt() -> Vec<u8> {
    let cells = |cells: &[u32]| cells.iter().flat_map(|cell| cell.to_be_bytes()).collect::<Vec<u8>>();
    let strings = b"compatible\0reg\0mac\0on\0";
    let parts: [&[u8]; 9] = [
        &cells(&[1, 0, 3, 7, 0]),
        b"a,b\0cd\0\0",
        &cells(&[1]),
        b"uart@10\0",
        &cells(&[3, 8, 11, 0x10, 0xff, 4]),
        &cells(&[3, 3, 15]),
        b"\x01\xab\x03\0",
        &cells(&[3, 0, 19]),
        &cells(&[2, 2, 9]),
    ];
    let (structure, size) = (parts.concat(), parts.concat().len() as u32);
    let header = cells(&[
        0xd00d_feed,
        72 + size + strings.len() as u32,
        72,
        72 + size,
        40,
        17,
        16,
        0,
        strings.len() as u32,
        size,
    ]);
    [&header[..], &cells(&[0, 0x1000, 0, 0x20, 0, 0, 0, 0]), &structure, strings].concat()
}

/// A sector with partitions of the given status, type, start and length.
fn table(entries: &[[u64; 4]]) -> Vec<u8> {
    let mut sector = vec![0; 440];
    put(&mut sector, false, &[(0xcafe, 6)]);
    entries.iter().for_each(|&[status, kind, start, length]| {
        put(&mut sector, false, &[(status, 4), (kind, 4), (start, 4), (length, 4)])
    });
    sector.resize(510, 0);
    [sector, vec![0x55, 0xaa]].concat()
}

/// `next` is where the second logical partition's table leads; 0 ends the chain.
pub fn mbr(next: u64) -> Vec<u8> {
    let last = table(&[[0, 0x82, 3, 2], [0, if next > 0 { 5 } else { 0 }, next, 1]]);
    [table(&[[0x80, 0x83, 20, 10], [0, 5, 1, 9]]), table(&[[0, 0x83, 2, 1], [0, 5, 1, 5]]), last].concat()
}

pub fn gpt() -> Vec<u8> {
    let mut entries: Vec<u8> = (1..=32).collect();
    put(&mut entries, false, &[(34, 8), (99, 8), (0, 8)]);
    entries.extend("é\x07😀".encode_utf16().flat_map(u16::to_le_bytes));
    entries.resize(256, 0);
    let mut header = b"EFI PART".to_vec();
    put(
        &mut header,
        false,
        &[
            (0x10000, 4),
            (92, 4),
            (0, 8),
            (1, 8),
            (200, 8),
            (34, 8),
            (166, 8),
            (!0, 8),
            (0, 8),
            (2, 8),
            (2, 4),
            (128, 4),
            (crc32(&entries).into(), 4),
        ],
    );
    let crc = crc32(&header);
    header[16..20].copy_from_slice(&crc.to_le_bytes());
    header.resize(512, 0);
    [table(&[[0, 0xee, 1, 200]]), header, entries].concat()
}
