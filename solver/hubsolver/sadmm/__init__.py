"""Jung and Wolkowicz's sADMM: lifting, face, iteration, certificate, and closing the gap."""
