//! Text, pictures and pages made from an answer.
