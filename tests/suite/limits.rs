//! The program under the limits of a shared machine.
#![cfg(all(feature = "cli", target_os = "linux"))]

use std::process::Stdio;

use crate::folder::Folder;

fn bases(len: usize) -> Vec<u8> {
    let rng = &mut fastrand::Rng::with_seed(1);
    (0..len).map(|_| b"ACGT"[rng.usize(..4)]).collect()
}

#[track_caller]
fn succeeds(folder: &Folder, script: &str) -> Vec<u8> {
    let output = folder.shell(script);
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// The most bytes that a command had resident. A child of this process would inherit its peak, so
/// the kernel's own record is read while the command runs.
fn peak(folder: &Folder, line: &str) -> usize {
    let mut child =
        folder.command(line).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let (path, mut peak) = (format!("/proc/{}/status", child.id()), 0);
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(&path).unwrap_or_default();
        let kib = status
            .lines()
            .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
        peak = kib.map_or(peak, |kib: usize| kib << 10);
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success() && peak > 0, "{line}");
    peak
}

#[test]
fn no_thread_can_start() {
    let folder = Folder::new();
    folder.write("text", bases(100_000));
    folder.ok("index text -o free");
    let script = "export RUST_MIN_STACK=99999999999999; $0 index text -o limited && $0 build v.bits -o v && $0 convert v -o v --variant mid && $0 count limited ACGT --threads 4";
    assert_eq!(succeeds(&folder, script), folder.ok("count free ACGT").as_bytes());
    assert!(folder.read("free") == folder.read("limited"));
}

#[test]
fn builds_stay_inside_their_memory() {
    let folder = Folder::new();
    folder.write("text", bases(14_000_000));
    assert!(peak(&folder, "index text --bidirectional -o free") > 90 << 20);
    assert!(peak(&folder, "index text --bidirectional --memory 90M -o limited") <= 90 << 20);
    assert!(folder.read("free") == folder.read("limited"));
    for limit in ["-v 250000", "-d 130000"] {
        succeeds(&folder, &format!("ulimit {limit}; $0 index text --threads 32 -o limited"));
        assert_eq!(folder.ok("count limited GATTACA"), folder.ok("count free GATTACA"));
    }
}

#[test]
fn hits_are_not_all_held_at_once() {
    let folder = Folder::new();
    folder.write("text", bases(1_200_000));
    folder.ok("index text --locate-step 2 -o index");
    let [few, many] = [2, 24]
        .map(|count| peak(&folder, &format!("locate index --threads 2{}", " A".repeat(count))));
    assert!(many < few * 3 / 2, "{few} {many}");
}

#[test]
fn more_inputs_than_file_descriptors() {
    let (folder, names) = (Folder::new(), (0..300).map(|number| format!("f{number}\n")));
    names.clone().for_each(|name| folder.write(name.trim(), "text"));
    folder.write("list", names.collect::<String>());
    assert_eq!(
        succeeds(&folder, "ulimit -n 32; $0 index --inputs list -o index && $0 count index ex"),
        b"300\n"
    );
}
