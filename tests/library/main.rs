//! Tests of the runner's library.

mod cluster;
mod graphs;
mod losses;
mod matching;
mod methods;
mod properties;
mod unmix;
