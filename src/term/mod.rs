//! Cells, atoms, numbers and owned terms.
