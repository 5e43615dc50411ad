//! Saving to descriptors, and over files that have access lists.
#![cfg(all(feature = "cli", target_os = "linux"))]

use std::ffi::{CStr, CString};
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use crate::folder::Folder;

#[test]
fn the_bytes_go_to_the_descriptor() {
    let folder = Folder::new();
    folder.write("text", "banana");
    folder.ok("index text -o index");
    let index = folder.read("index");
    for (before, path, start) in [
        ("exec 7>out", "/dev/fd/7", ""),
        ("exec 7>out; rm out", "/dev/fd/7", ""),
        ("echo log >out; exec 7>>out", "/proc/self/fd/7", "log\n"),
        ("echo log >out; exec 7>>out", "/proc/$$/fd/7", "log\n"),
        ("exec 7>out; echo log >&7; ln -sf /dev/fd/7 link", "link", "log\n"),
        ("cp v.bits out; exec 7<>out", "/dev/fd/7", ""),
    ] {
        let output = folder.shell(&format!("{before}; $0 index text -o {path} && cat /dev/fd/7"));
        assert!(output.stdout == [start.as_bytes(), &index].concat(), "{before}");
    }
    for (command, start) in [
        ("convert index --variant mid -o", "RANKSEL"),
        ("tune v.bits --budget 0.1 -o", "# Written by"),
        ("bench v.bits --variant mid --rounds 1 --mode batch --plot", "<svg"),
    ] {
        let script = format!("exec 7>out; $0 {command} /dev/fd/7 >/dev/null && cat /dev/fd/7");
        assert!(folder.shell(&script).stdout.starts_with(start.as_bytes()), "{command}");
    }
    for before in ["exec 7<index", "exec 7>&-"] {
        let output = folder.shell(&format!("{before}; $0 build v.bits -o /dev/fd/7"));
        assert!(
            String::from_utf8_lossy(&output.stderr).contains("not open for writing"),
            "{output:?}"
        );
        assert!(output.status.code() == Some(1) && folder.read("index") == index);
    }
}

const ACCESS: &CStr = c"system.posix_acl_access";

/// Linux's form of the list that gives the owner and user 12345 all rights, and nobody else any.
fn list_for_one_user() -> Vec<u8> {
    let entries = [
        (1u16, 6u16, u32::MAX),
        (2, 6, 12345),
        (4, 0, u32::MAX),
        (16, 6, u32::MAX),
        (32, 0, u32::MAX),
    ];
    let entries = entries.map(|(tag, rights, id)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
    });
    [&2u32.to_le_bytes()[..], &entries.concat()].concat()
}

fn c_path(path: &Path) -> CString {
    CString::new(path.as_os_str().as_encoded_bytes()).unwrap()
}

fn set_list(path: &Path, name: &CStr, list: &[u8]) -> bool {
    // SAFETY: the strings end in a zero, and the length is the list's.
    unsafe {
        libc::setxattr(c_path(path).as_ptr(), name.as_ptr(), list.as_ptr().cast(), list.len(), 0)
            == 0
    }
}

fn list_of(path: &Path) -> Option<Vec<u8>> {
    let mut list = [0u8; 256];
    // SAFETY: the strings end in a zero, and the length is the list's.
    let len = unsafe {
        libc::getxattr(c_path(path).as_ptr(), ACCESS.as_ptr(), list.as_mut_ptr().cast(), 256)
    };
    Some(list[..usize::try_from(len).ok()?].into())
}

#[test]
fn nobody_gains_access_to_a_replaced_file() {
    let (folder, list) = (Folder::new(), list_for_one_user());
    let [listed, plain] = ["listed", "plain"].map(|name| folder.path(name));
    folder.write("listed", "");
    folder.write("plain", "");
    fs::set_permissions(&plain, fs::Permissions::from_mode(0o640)).unwrap();
    if !set_list(&listed, ACCESS, &list) {
        return eprintln!("skipped: this file system has no access lists");
    }
    folder.ok("build v.bits -o listed");
    assert_eq!(list_of(&listed), Some(list.clone()));

    assert!(set_list(folder.0.path(), c"system.posix_acl_default", &list));
    folder.ok("build v.bits -o plain");
    assert_eq!((list_of(&plain), plain.metadata().unwrap().mode() & 0o777), (None, 0o640));
}
