//! Names the CPU that a measurement came from.

/// This CPU's brand, with the family, the model and the data caches: a virtual machine may give several
/// generations one brand.
#[cfg(x86_kernels)]
pub fn cpu_name() -> String {
    use raw_cpuid::{CacheType, CpuId};

    let cpu = CpuId::new();
    let brand = cpu.get_processor_brand_string();
    let brand = brand.as_ref().map_or(std::env::consts::ARCH, |brand| brand.as_str().trim());
    let model = cpu.get_feature_info();
    let model = model.map(|info| format!("family {} model {}", info.family_id(), info.model_id()));
    let caches = cpu.get_cache_parameters().into_iter().flatten();
    let caches = caches.filter(|cache| cache.cache_type() != CacheType::Instruction).map(|cache| {
        let lines = cache.associativity() * cache.physical_line_partitions() * cache.sets();
        match lines * cache.coherency_line_size() / 1024 {
            kib if kib.is_multiple_of(1024) => format!("L{} {} MiB", cache.level(), kib / 1024),
            kib => format!("L{} {kib} KiB", cache.level()),
        }
    });
    format!("{brand} ({})", model.into_iter().chain(caches).collect::<Vec<_>>().join(", "))
}

/// The architecture, with what Linux tells of the model and the caches.
#[cfg(not(x86_kernels))]
pub fn cpu_name() -> String {
    let read = |name: &str| {
        let text = std::fs::read_to_string(format!("/sys/devices/system/cpu/cpu0/{name}"));
        text.ok().map(|text| text.trim().to_string())
    };
    let cache = |index: usize| {
        let built = |name: &str| read(&format!("cache/index{index}/{name}"));
        built("type").filter(|kind| kind != "Instruction")?;
        Some(format!("L{} {}", built("level")?, built("size")?))
    };
    let model = read("regs/identification/midr_el1").map(|id| format!("model {id}"));
    let facts: Vec<_> = model.into_iter().chain((0..8).filter_map(cache)).collect();
    match &facts[..] {
        [] => std::env::consts::ARCH.into(),
        facts => format!("{} ({})", std::env::consts::ARCH, facts.join(", ")),
    }
}
