//! Records: a SQLite file, the layer over it and PostgreSQL, and pages of either.

pub mod database;
pub mod paging;
pub mod sql;
