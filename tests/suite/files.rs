//! Saving, loading and mapping, and files that are damaged by accident.
#![cfg(feature = "std")]

use std::fs;

use crate::common::{Naive, file, patchwork};
use rank_select::presets::*;
use rank_select::wavelet::{Shape, WaveletTree};
use rank_select::{Error, RankSelect};

fn sample<V: RankSelect>() -> V {
    Naive::new(patchwork(5, 6000)).build()
}

fn check_round_trips<V: RankSelect>() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("vector");
    for bits in [vec![], vec![false; 10], patchwork(1, 100_000)] {
        let naive = Naive::new(bits);
        let built: V = naive.build();
        built.save(&path).unwrap();
        let bytes = fs::read(&path).unwrap();
        let mut stream = Vec::new();
        (0..2).for_each(|_| built.write_to(&mut stream).unwrap());
        assert!(bytes == built.to_bytes() && stream == bytes.repeat(2));

        struct Unaligned(Vec<u8>);
        impl AsRef<[u8]> for Unaligned {
            fn as_ref(&self) -> &[u8] {
                &self.0[1..]
            }
        }
        let mut reader = &stream[..];
        let opened = [
            V::load(&path),
            // SAFETY: the file is only ever replaced, never changed.
            unsafe { V::map(&path) },
            V::from_bytes(&bytes),
            V::from_owned_bytes(Unaligned([&[0], &bytes[..]].concat())),
            V::read_from(&mut reader),
            V::read_from(&mut reader),
        ];
        if let Err(error) = sample::<V>().save(&path) {
            assert!(cfg!(windows) && error.to_string().contains("mapped"), "{error}");
            assert_eq!(V::load(&path).unwrap(), built);
        }
        for v in opened.map(Result::unwrap) {
            assert_eq!((&v, v.size_in_bytes()), (&built, built.size_in_bytes()));
            for i in (0..=naive.len()).step_by(97) {
                assert_eq!(
                    (v.rank1(i), v.select0(i)),
                    (naive.rank(true, i), naive.select(false, i))
                );
            }
        }
    }
    assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
}

#[test]
fn every_way_to_open_gives_the_saved_vector() {
    for_each_variant!(check_round_trips());
}

fn check_damage(bytes: Vec<u8>, opens: impl Fn(&[u8]) -> bool) {
    assert!(opens(&bytes) && !opens(&[&bytes[..], &[0]].concat()));
    for index in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[index] ^= 1 << (index % 8);
        assert!(!opens(&changed), "a change at byte {index}");
        assert!(!opens(&bytes[..index]), "a cut at byte {index}");
    }
}

#[test]
fn any_truncation_or_changed_byte_is_rejected() {
    fn check<V: RankSelect>() {
        check_damage(sample::<V>().to_bytes(), |bytes| V::from_bytes(bytes).is_ok());
    }
    for_each_variant!(check());
    type Tree = WaveletTree<BchK64H32>;
    check_damage(Tree::new("banana", Shape::Shallow).unwrap().to_bytes(), |bytes| {
        Tree::from_bytes(bytes).is_ok()
    });
    #[cfg(feature = "fm")]
    {
        type Index = rank_select::fm::FmIndex<BchK64H32>;
        check_damage(Index::new("banana").unwrap().to_bytes(), |bytes| {
            Index::from_bytes(bytes).is_ok()
        });
    }
    let path = tempfile::NamedTempFile::new().unwrap();
    check_damage(sample::<BchK64H32>().to_bytes(), |bytes| {
        fs::write(&path, bytes).is_ok() && BchK64H32::load(&path).is_ok()
    });
}

#[test]
fn errors_name_their_cause() {
    let bytes = sample::<BchK64H32>().to_bytes();
    let mismatch = Mpe2K128H16::from_bytes(&bytes).unwrap_err().to_string();
    assert!(
        ["bch,k=64,h=32", "mpe2,k=128,h=16", "rank-select convert"]
            .iter()
            .all(|part| mismatch.contains(part)),
        "{mismatch}"
    );
    let kind = WaveletTree::<BchK64H32>::from_bytes(&bytes).unwrap_err().to_string();
    assert!(kind.contains("a bit vector") && kind.contains("a wavelet tree"), "{kind}");

    let mut newer = bytes.clone();
    newer[8] = 6;
    assert!(
        BchK64H32::from_bytes(&newer).unwrap_err().to_string().contains("format version 6, newer")
    );
    assert!(BchK64H32::load("no/such/file").unwrap_err().to_string().starts_with("no/such/file: "));
}

#[test]
fn a_declared_size_is_not_trusted() {
    let mut bytes = sample::<BchK64H32>().to_bytes();
    let last_entry = 128 + 32 * (file::sections(&bytes).len() - 1);
    bytes[24 + 6] = 1;
    bytes[last_entry + 24 + 6] = 1;
    let header = (last_entry + 32).next_multiple_of(64);
    let checksum = crc32fast::hash(&bytes[16..header]);
    bytes[12..16].copy_from_slice(&checksum.to_le_bytes());
    let path = tempfile::NamedTempFile::new().unwrap();
    fs::write(&path, &bytes).unwrap();
    // SAFETY: nothing changes the file.
    let mapped = unsafe { BchK64H32::map(&path) };
    for opened in [BchK64H32::load(&path), mapped, BchK64H32::read_from(&bytes[..])] {
        assert!(
            matches!(&opened, Err(Error::Damaged(problem)) if problem.contains("truncated")),
            "{opened:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn saving_keeps_links_and_permissions() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
    let directory = tempfile::tempdir().unwrap();
    let (target, link) = (directory.path().join("target"), directory.path().join("link"));
    symlink("target", &link).unwrap();
    sample::<BchK64H32>().save(&link).unwrap();
    assert!(link.is_symlink() && target.is_file());
    // Only root can give a file away.
    let _ = chown(&target, Some(1234), Some(5678));
    let owner = || fs::metadata(&target).map(|file| (file.uid(), file.gid())).unwrap();
    let old_owner = owner();
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    sample::<BchK64H32>().save(&link).unwrap();
    assert!(link.is_symlink() && BchK64H32::load(&target).is_ok());
    assert_eq!(fs::metadata(&target).unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(owner(), old_owner);

    fs::remove_file(&target).and_then(|()| symlink("link", &target)).unwrap();
    assert!(sample::<BchK64H32>().save(&link).unwrap_err().to_string().contains("loop"));
}

#[cfg(feature = "serde")]
#[test]
fn serde_goes_through_the_same_checks() {
    let built =
        (sample::<MixK128H16>(), WaveletTree::<BchK64H32>::new("banana", Shape::Balanced).unwrap());
    let mut json = serde_json::to_value(&built).unwrap();
    assert_eq!(
        serde_json::from_value::<(MixK128H16, WaveletTree<BchK64H32>)>(json.clone()).unwrap(),
        built
    );
    assert!(
        serde_json::from_value::<BchK64H32>(json[0].clone())
            .unwrap_err()
            .to_string()
            .contains("mix,k=128")
    );
    json[0][500] = (json[0][500].as_u64().unwrap() ^ 1).into();
    assert!(
        serde_json::from_value::<MixK128H16>(json[0].clone())
            .unwrap_err()
            .to_string()
            .contains("checksum")
    );
}
