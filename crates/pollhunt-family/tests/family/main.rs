//! Families from files and from worst cases.

mod closed_forms;
mod inference;
