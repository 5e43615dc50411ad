//! Tables as people save them. `table` is the one reader. `fields` cuts its lines, `titles`, `rows` and
//! `header` tell what its first lines mean, and `cells` and `number` give one column's numbers.

pub mod cells;
pub mod fields;
pub mod header;
pub mod number;
pub mod rows;
pub mod table;
pub mod titles;
