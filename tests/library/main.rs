//! Tests of the runner's library.

mod cluster;
mod graphs;
mod layers;
mod losses;
mod matching;
mod methods;
mod properties;
mod unmix;
