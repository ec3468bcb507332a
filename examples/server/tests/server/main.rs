//! The server as a program, with clients and a range server on loopback.

mod load;
mod peers;
mod replies;
mod support;
