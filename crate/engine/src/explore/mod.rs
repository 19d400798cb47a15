pub mod chart;
pub mod clusters;
pub mod examples;
pub mod fault;
pub mod profile;
pub mod relatives;
pub mod total;
pub mod view;
