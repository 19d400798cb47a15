pub mod chart;
pub mod clusters;
pub mod profile;
pub mod view;
