//! The threads and the memory that a command may take.

use std::fs::read_to_string;
use std::path::Path;

#[derive(clap::Args)]
pub struct Threads {
    /// How many threads to work on [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub fn start(&self) -> anyhow::Result<()> {
        let threads = self.threads.map_or(0, usize::from);
        Ok(rayon::ThreadPoolBuilder::new().num_threads(threads).build_global()?)
    }
}

/// Bytes, or a number with K, M, G or T for powers of 1024.
pub fn size(text: &str) -> Result<u64, &'static str> {
    let text = text.trim().to_ascii_uppercase();
    let (number, unit) =
        text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let unit = unit
        .strip_suffix("IB")
        .filter(|unit| !unit.is_empty())
        .or(unit.strip_suffix('B'))
        .unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == unit);
    let number = number.trim().parse::<f64>().ok().filter(|number| *number >= 0.0);
    let bytes = number.zip(power).map(|(number, power)| number * (1u64 << (10 * power)) as f64);
    bytes.map(|bytes| bytes as u64).ok_or("expected a size such as 600M or 1.5G")
}

/// The number after `key` at the start of a line.
fn field(path: impl AsRef<Path>, key: &str) -> Option<u64> {
    let text = read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

/// What the tightest of a process's control groups has left. Cached files can be dropped.
fn left_in_groups(groups: &str, root: &Path) -> Option<u64> {
    const VERSION_1: [&str; 5] = [
        "memory",
        "memory.limit_in_bytes",
        "memory.limit_in_bytes",
        "memory.usage_in_bytes",
        "total_",
    ];
    const VERSION_2: [&str; 5] = ["", "memory.max", "memory.high", "memory.current", ""];
    let left = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(':')?;
        let [mount, max, high, used, prefix] = match controllers {
            "" => VERSION_2,
            _ => controllers.split(',').any(|name| name == "memory").then_some(VERSION_1)?,
        };
        let left_in = |group: &Path| {
            let folder = root.join(mount).join(group);
            let limit = [max, high].iter().filter_map(|name| field(folder.join(name), "")).min()?;
            let files = ["active_file ", "inactive_file "]
                .map(|key| field(folder.join("memory.stat"), &format!("{prefix}{key}")));
            let used = field(folder.join(used), "")
                .unwrap_or(0)
                .saturating_sub(files.iter().flatten().sum());
            Some(limit.saturating_sub(used))
        };
        Path::new(group.trim_start_matches('/')).ancestors().filter_map(left_in).min()
    };
    groups.lines().filter_map(left).min()
}

/// The memory that this process can still take, less a margin. Only Linux tells.
pub fn available_memory() -> Option<u64> {
    /// The address space that the allocator reserves for each thread.
    const ARENA: u64 = 64 << 20;
    let groups = read_to_string("/proc/self/cgroup").unwrap_or_default();
    let mapped = field("/proc/self/status", "VmSize:").unwrap_or(0) * 1024;
    let reserved = mapped + ARENA * rayon::current_num_threads() as u64;
    let limits = [
        field("/proc/meminfo", "MemAvailable:").map(|kib| kib * 1024),
        left_in_groups(&groups, Path::new("/sys/fs/cgroup")),
        field("/proc/self/limits", "Max address space")
            .map(|limit| limit.saturating_sub(reserved).max(limit / 4)),
    ];
    limits.into_iter().flatten().min().map(|bytes| bytes - bytes / 16)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_powers_of_1024() {
        let sizes = ["600M", "1.5g", "2 GiB", "7", "3KB", "M", "-1", "1X", "1e3"]
            .map(|text| size(text).ok());
        assert_eq!(sizes[..5], [600 << 20, 3 << 29, 2 << 30, 7, 3072].map(Some));
        assert_eq!(sizes[5..], [None; 4]);
    }

    #[test]
    fn the_tightest_control_group_counts() {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [
            ("a/b/memory.max", "max\n"),
            ("a/memory.max", "1000\n"),
            ("a/memory.current", "700\n"),
            ("a/memory.stat", "anon 200\ninactive_file 400\nactive_file 100\n"),
            ("memory/memory.limit_in_bytes", "500\n"),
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
