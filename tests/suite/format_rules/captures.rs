//! Packet captures.

use super::{damaged, patched, sound};
use crate::fixtures::{self, be, le, length, padded};

const PORT: u64 = 40123;

fn udp() -> Vec<u8> {
    be(&[(PORT, 2), (5353, 2), (12, 2), (0, 6)])
}

fn ipv4(checksum: u64) -> Vec<u8> {
    let start = be(&[(0x4500_0020, 4), (0, 4), (0x4011, 2), (checksum, 2)]);
    [start, be(&[(1, 4), (2, 4)]), udp()].concat()
}

fn capture(magic: u64, link: u64, more: &[u8], frame: &[u8]) -> Vec<u8> {
    let header = le(&[(magic, 4), (2, 2), (4, 10), (65535, 4), (link, 4)]);
    let size = (length(frame), 4);
    [&header[..], &le(&[(0, 8), size, size]), more, frame].concat()
}

fn raw(frame: &[u8]) -> Vec<u8> {
    capture(0xa1b2_c3d4, 12, b"", frame)
}

#[test]
fn the_captures_of_routers_and_tunnels_are_read() {
    let frame = [padded(b"", 12), be(&[(0x800, 2)]), ipv4(0)].concat();
    sound(&capture(0xa1b2_cd34, 1, &[7; 8], &frame))
        .has("/packets/0/frame/payload/payload/source-port", PORT);
    sound(&raw(&ipv4(0))).has("/packets/0/frame/payload/payload/source-port", PORT);
}

#[test]
fn only_the_first_fragment_has_ports() {
    let packet = |offset: u64| {
        let header = padded(&be(&[(6 << 28, 4), (20, 2), (44, 1)]), 40);
        raw(&[header, be(&[(0x1100, 2), (offset, 2), (7, 4)]), udp()].concat())
    };
    let port = "/packets/0/frame/payload/payload/payload/source-port";
    sound(&packet(1)).has(port, PORT);
    sound(&packet(9)).lacks(port);
}

#[test]
fn a_wrong_header_sum_is_an_oddity() {
    sound(&raw(&ipv4(0x7acb))).has_no_note();
    sound(&raw(&ipv4(0x7acc))).notes("`ipv4.checksum`");
}

#[test]
fn the_trailer_of_a_frame_is_a_gap() {
    sound(&raw(&[&ipv4(0)[..], b"AB"].concat()))
        .has("/packets/0/frame/payload/:gaps/0/bytes", "4142")
        .has_no_note();
}

#[test]
fn what_libpcap_refuses_is_a_fault() {
    let file = fixtures::pcap(1);
    damaged(&patched(&file, 4, b"\x03"), "no known version");
    damaged(&patched(&file, 35, b"\x01"), "longer than any packet");
}
