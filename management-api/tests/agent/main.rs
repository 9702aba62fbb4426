//! The agent in front of a real run, reached over loopback.

mod access;
mod bodies;
mod clock;
mod life;
mod objects;
mod routes;
mod support;
