"""The paper's data schema (Section 2.2 and Appendix A.1): a Structure, its settings and its rules."""
