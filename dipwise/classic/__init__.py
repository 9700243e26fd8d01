"""What every detector shares: traces, their least-squares fit and the chi-square test."""
