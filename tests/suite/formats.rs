//! The bundled readers of ELF, FDT, PNG and GPT, on whole and on damaged files.

use octlet::Error;

use crate::fixtures;
use crate::support::{Machine, fold};

fn machine() -> Machine {
    let mut machine = Machine::new();
    machine.run("require formats/elf.fs require formats/fdt.fs require formats/png.fs require formats/gpt.fs");
    machine
}

fn summary(machine: &mut Machine, format: &str, file: &[u8]) -> Result<String, Error> {
    machine.push(file.to_vec()).unwrap();
    let output = machine.try_run(&format!("2dup .{format} drop free throw"))?;
    assert_eq!(machine.stack(), [0; 0]);
    Ok(output)
}

#[test]
fn elf_is_read_in_both_classes_and_byte_orders() {
    let mut machine = machine();
    for (is_wide, is_big) in [(false, false), (false, true), (true, false), (true, true)] {
        let (class, order, code) = (
            if is_wide { 64 } else { 32 },
            if is_big { "big" } else { "little" },
            if is_wide { 0x78 } else { 0x54 },
        );
        let expected = format!(
            "ELF{class} {order}-endian EXEC for PowerPC entry point 0x1234 sections: type address offset size 0 NULL 0x0 0x0 0x0 \
             1 .text PROGBITS 0x1234 {code:#x} 0x4 2 .shstrtab STRTAB 0x0 {:#x} 0x11 \
             segments: flags address offset file size memory size 0 LOAD R-X 0x1234 {code:#x} 0x4 0x10",
            code + 4
        );
        assert_eq!(
            fold(&summary(&mut machine, "elf", &fixtures::elf(is_wide, is_big)).unwrap()),
            expected
        );
        machine.push(fixtures::elf(is_wide, is_big)).unwrap();
        assert_eq!(
            machine.run("2dup \".text\" elf-find-section . type \".data\" elf-find-section ."),
            "-1 CODE0 "
        );
    }
}

#[test]
fn a_device_tree_prints_as_source() {
    let expected = "/dts-v1/;\n/memreserve/ 0x1000 0x20;\n\n/ {\n\tcompatible = \"a,b\", \"cd\";\n\n\tuart@10 {\n\t\treg = <0x10 0xff>;\n\t\tmac = [01 AB 03];\n\t\ton;\n\t};\n};\n";
    assert_eq!(
        summary(&mut machine(), "fdt", &fixtures::fdt()).unwrap(),
        expected
    );
}

#[test]
fn png_chunks_are_listed_and_their_crcs_checked() {
    let (mut machine, mut file) = (machine(), fixtures::png());
    let expected = "IHDR at 0x8, length 13: 1 x 1, 8-bit grayscale, non-interlaced\ntEXt at 0x21, length 12: Title: a\\x1B[2Jb\nIDAT at 0x39, length 13\nIEND at 0x52, length 0\n";
    assert_eq!(summary(&mut machine, "png", &file).unwrap(), expected);
    file[0x2a] ^= 1;
    assert_eq!(
        summary(&mut machine, "png", &file).unwrap_err().message(),
        "`png-part.crc` at offset 53#B does not match the chunk's bytes"
    );
}

#[test]
fn partition_tables_are_listed() {
    let mut machine = machine();
    let expected = "MBR, disk 0xcafe 1 start 20 sectors 10 type 0x83 bootable 2 start 1 sectors 9 type 0x5 5 start 3 sectors 1 type 0x83 6 start 5 sectors 2 type 0x82";
    assert_eq!(
        fold(&summary(&mut machine, "gpt", &fixtures::mbr(0)).unwrap()),
        expected
    );
    assert!(
        summary(&mut machine, "gpt", &fixtures::mbr(1))
            .unwrap_err()
            .message()
            .ends_with("in a circle")
    );
    let expected = "GPT, disk FFFFFFFF-FFFF-FFFF-0000-000000000000, sectors of 512 bytes 1 start 34 sectors 66 name \"é\\x07😀\" \
                    type 04030201-0605-0807-090A-0B0C0D0E0F10 id 14131211-1615-1817-191A-1B1C1D1E1F20";
    assert_eq!(
        fold(&summary(&mut machine, "gpt", &fixtures::gpt()).unwrap()),
        expected
    );
}

#[test]
fn a_truncated_or_damaged_file_gives_a_clean_result_or_names_a_field() {
    let mut machine = machine();
    let files = [
        ("elf", fixtures::elf(true, false)),
        ("elf", fixtures::elf(false, true)),
        ("fdt", fixtures::fdt()),
        ("png", fixtures::png()),
        ("gpt", fixtures::gpt()),
        ("gpt", fixtures::mbr(0)),
    ];
    for (format, file) in files {
        let truncated = (0..file.len()).map(|length| file[..length].to_vec());
        let damaged = (0..file.len()).flat_map(|index| {
            [0, 0x1b, 0xff].map(|byte| [&file[..index], &[byte], &file[index + 1..]].concat())
        });
        for (number, variant) in truncated.chain(damaged).enumerate() {
            match summary(&mut machine, format, &variant) {
                Ok(output) => assert!(
                    !output.contains(|c: char| c.is_control() && !"\n\t".contains(c)),
                    "{format} {number}: {output:?}"
                ),
                Err(error) => assert!(
                    [-9, -24].contains(&error.code()) && error.message().contains("` at offset "),
                    "{format} {number}: {error}"
                ),
            }
        }
    }
}
