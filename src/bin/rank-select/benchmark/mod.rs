//! What `bench` and `plot` share: checked queries, and a report as JSON, as text and as a chart.

pub mod chart;
pub mod known;
pub mod report;
pub mod summary;
