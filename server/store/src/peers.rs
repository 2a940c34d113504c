//! What neighbours have sent, and who is covering for whom.
