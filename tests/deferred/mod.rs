//! Every operation over deferred sources gives the blocking result, at a cost that is linear in the blocking one.

mod archives;
mod indexes;
mod remote;
mod storage;
