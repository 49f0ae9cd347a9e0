//! Lifts: their queues, which calls each car answers, and getting in and out.
//!
//! A car is no floor that people walk onto. It takes the next of its queue aboard at fixed
//! intervals, so that its times are those of a hand calculation under every movement model.

mod car;

mod dispatch;

pub(crate) use car::{Car, Lifts, Passage, Phase, Rider};
pub(crate) use dispatch::{Call, next_stop};
