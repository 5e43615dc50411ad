//! Saving to descriptors and pipes, and over files with various rights.
#![cfg(all(feature = "cli", target_os = "linux"))]

use std::ffi::{CStr, CString};
use std::fs;
use std::os::fd::AsRawFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::Command;
use std::thread::sleep;
use std::time::Duration;

use rank_select::Error;
use rank_select::cancel::Token;
use rank_select::presets::Plain;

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

#[test]
fn a_file_that_may_not_be_written_is_not_replaced() {
    let folder = Folder::new();
    folder.write("kept", "old");
    fs::set_permissions(folder.path("kept"), fs::Permissions::from_mode(0o444)).unwrap();
    folder.fails("build v.bits -o kept", 1, "kept: the file is read-only");
    assert_eq!(folder.read("kept"), b"old");

    // The superuser may write in any folder.
    let program = folder.path("program");
    fs::copy(env!("CARGO_BIN_EXE_rank-select"), &program).unwrap();
    for (file_mode, folder_mode, cause) in
        [(0o666, 0o555, "its folder does not allow"), (0o464, 0o777, "read-only")]
    {
        fs::set_permissions(folder.path("kept"), fs::Permissions::from_mode(file_mode)).unwrap();
        fs::set_permissions(folder.0.path(), fs::Permissions::from_mode(folder_mode)).unwrap();
        let mut command = Command::new(&program);
        if program.metadata().unwrap().uid() == 0 {
            command.uid(65534).gid(65534);
        }
        command.args(["build", "v.bits", "-o", "kept"]).current_dir(folder.0.path());
        // Another test's child may hold the copy open for a moment.
        let output =
            (0..100).find_map(|_| command.output().map_err(|_| sleep(MOMENT)).ok()).unwrap();
        assert!(String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
        assert_eq!(folder.read("kept"), b"old");
    }
}

const MOMENT: Duration = Duration::from_millis(50);

#[test]
fn a_full_pipe_that_does_not_block_is_waited_for() {
    let vector = Plain::from_words(&[7; 1 << 16], 1 << 22).unwrap();
    let folder = Folder::new();
    folder.write("w.bits", 7u64.to_le_bytes().repeat(1 << 16));
    for is_program in [false, true] {
        let (mut reader, writer) = std::io::pipe().unwrap();
        // SAFETY: the descriptor is open.
        assert_eq!(unsafe { libc::fcntl(writer.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) }, 0);
        let late = std::thread::spawn(move || {
            sleep(4 * MOMENT);
            Plain::read_from(&mut reader).unwrap()
        });
        match is_program {
            true => assert!(
                folder
                    .command("build w.bits --variant plain -o -")
                    .stdout(writer)
                    .output()
                    .unwrap()
                    .status
                    .success()
            ),
            false => vector.save(format!("/dev/fd/{}", writer.as_raw_fd())).unwrap(),
        }
        assert!(late.join().unwrap() == vector);
    }
}

#[test]
fn the_wait_for_a_named_pipe_can_be_stopped() {
    let (folder, vector) = (Folder::new(), Plain::from_words(&[7; 1 << 16], 1 << 22).unwrap());
    assert!(folder.shell("mkfifo pipe").status.success());
    for has_reader in [false, true] {
        let _idle = has_reader
            .then(|| fs::File::options().read(true).write(true).open(folder.path("pipe")));
        let token = Token::new();
        std::thread::scope(|scope| {
            let saving = scope.spawn(|| token.run(|| vector.save(folder.path("pipe"))));
            sleep(MOMENT);
            token.cancel();
            assert!(matches!(saving.join().unwrap(), Err(Error::Cancelled)));
        });
    }
    let mut waiting = folder.command("build v.bits -o pipe").spawn().unwrap();
    sleep(6 * MOMENT);
    // SAFETY: the process is our child.
    unsafe { libc::kill(waiting.id() as i32, libc::SIGTERM) };
    assert_eq!(waiting.wait().unwrap().signal(), Some(libc::SIGTERM));
}

#[test]
fn an_error_keeps_the_systems_own_as_its_source() {
    let Err(Error::Io(error)) = Plain::load(Folder::new().path("missing")) else { panic!() };
    let own =
        std::error::Error::source(&error).and_then(|own| own.downcast_ref::<std::io::Error>());
    assert_eq!(own.unwrap().raw_os_error(), Some(libc::ENOENT));
}
