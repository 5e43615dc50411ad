//! The memory that a command may take.

use std::fs::read_to_string;
use std::path::Path;

/// Bytes, or a number with K, M, G or T for powers of 1024.
pub fn size(text: &str) -> Result<u64, &'static str> {
    let sizes = parse_size::Config::new().with_binary();
    // The parser wants a digit before a point.
    let text = text.trim().trim_start_matches('+');
    let zero = if text.starts_with('.') { "0" } else { "" };
    sizes.parse_size(format!("{zero}{text}")).map_err(|_| "expected a size such as 600M or 1.5G")
}

/// The number after `key` at the start of a line.
fn field(path: impl AsRef<Path>, key: &str) -> Option<u64> {
    let text = read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

/// The files of one version of control groups, as the kernel's `cgroup-v1/memory.rst` and
/// `cgroup-v2.rst` name them.
struct GroupFiles {
    mount: &'static str,
    /// Each limit's file, and its key there.
    limits: [(&'static str, &'static str); 2],
    used: &'static str,
    /// The keys in `memory.stat` for what the kernel can drop: cached files, and in version 2 its
    /// caches of their names. Version 1 does not report those.
    reclaimable: &'static [&'static str],
}

const VERSION_1: GroupFiles = GroupFiles {
    mount: "memory",
    // The second covers the groups above, which a container does not see.
    limits: [("memory.limit_in_bytes", ""), ("memory.stat", "hierarchical_memory_limit ")],
    used: "memory.usage_in_bytes",
    reclaimable: &["total_active_file ", "total_inactive_file "],
};

const VERSION_2: GroupFiles = GroupFiles {
    mount: "",
    limits: [("memory.max", ""), ("memory.high", "")],
    used: "memory.current",
    reclaimable: &["active_file ", "inactive_file ", "slab_reclaimable "],
};

/// What the tightest of a process's control groups has left.
fn left_in_groups(groups: &str, root: &Path) -> Option<u64> {
    let left = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let files = match controllers {
            "" => VERSION_2,
            _ => controllers.split(',').any(|name| name == "memory").then_some(VERSION_1)?,
        };
        let left_in = |group: &Path| {
            let read = |name, key| field(root.join(files.mount).join(group).join(name), key);
            let limit = files.limits.iter().filter_map(|&(name, key)| read(name, key)).min()?;
            let reclaimable = files.reclaimable.iter().filter_map(|key| read("memory.stat", key));
            let used = read(files.used, "").unwrap_or(0).saturating_sub(reclaimable.sum());
            Some(limit.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(left_in).min()
    };
    groups.lines().filter_map(left).min()
}

/// What a thread counts towards each of the process's own limits: its stack, and for the address
/// space an arena of the allocator, which is reserved twice over while it is aligned.
const OWN_LIMITS: [(&str, &str, u64); 2] = [
    ("Max address space", "VmSize:", STACK_BYTES + (64 << 20)),
    ("Max data size", "VmData:", STACK_BYTES + (1 << 20)),
];
const STACK_BYTES: u64 = 2 << 20;

/// Each limit that `ulimit` has set, what is taken of it, and what a thread takes.
fn own_limits() -> impl Iterator<Item = [u64; 3]> {
    OWN_LIMITS.into_iter().filter_map(|(limit, used, per_thread)| {
        let used = field("/proc/self/status", used).unwrap_or(0) * 1024;
        Some([field("/proc/self/limits", limit)?, used, per_thread])
    })
}

/// Threads may take a quarter of each limit.
pub fn threads_that_fit() -> usize {
    let counts = own_limits().map(|[limit, _, per_thread]| limit / 4 / per_thread);
    counts.min().map_or(usize::MAX, |count| count.try_into().unwrap_or(usize::MAX))
}

/// The memory that this process can still take, less a margin. Only Linux tells.
pub fn available() -> Option<u64> {
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let threads = rayon::current_num_threads() as u64;
    let own = own_limits().map(|[limit, used, per_thread]| {
        // The stacks are in use already.
        let reserved = used + if threads > 1 { threads * (per_thread - STACK_BYTES) } else { 0 };
        limit.saturating_sub(reserved).max(limit / 4)
    });
    let shared = [
        field("/proc/meminfo", "MemAvailable:").map(|kib| kib * 1024),
        left_in_groups(&groups, Path::new("/sys/fs/cgroup")),
    ];
    shared.into_iter().flatten().chain(own).min().map(|bytes| bytes - bytes / 16)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_powers_of_1024() {
        let sizes = ["600M", "1.5g", "2 GiB", "7", "3KB", ".5K", "M", "-1", "1X"]
            .map(|text| size(text).ok());
        assert_eq!(sizes[..6], [600 << 20, 3 << 29, 2 << 30, 7, 3072, 512].map(Some));
        assert_eq!(sizes[6..], [None; 3]);
    }

    #[test]
    fn the_tightest_control_group_counts() {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "1000\n"),
            ("a/memory.current", "700\n"),
            (
                "a/memory.stat",
                "anon 200\ninactive_file 50\nslab_reclaimable 350\nactive_file 100\n",
            ),
            ("memory/memory.limit_in_bytes", "9223372036854771712\n"),
            ("memory/memory.usage_in_bytes", "400\n"),
            (
                "memory/memory.stat",
                "cache 9\nrss 100\ninactive_file 4\nactive_file 5\nhierarchical_memory_limit 600\n\
                 total_cache 300\ntotal_rss 100\ntotal_inactive_file 200\ntotal_active_file 100\n",
            ),
        ] {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        let left = |groups| left_in_groups(groups, root.path());
        assert_eq!(
            [left("0::/a/b"), left("0::/c"), left("3:cpu:/\n4:memory:/docker/x")],
            [Some(800), None, Some(500)]
        );
    }
}
