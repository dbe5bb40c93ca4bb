package format

// isUUID follows RFC 4122, section 3. Any version and variant will do.
func isUUID(s string) bool {
	return len(s) == 36 && s[8] == '-' && s[13] == '-' && s[18] == '-' && s[23] == '-' &&
		isHex4(s[:4]) && isHex4(s[4:8]) && isHex4(s[9:13]) && isHex4(s[14:18]) && isHex4(s[19:23]) &&
		isHex4(s[24:28]) && isHex4(s[28:32]) && isHex4(s[32:])
}

func isHex4(s string) bool {
	hex := hexDigits
	return hex[s[0]] && hex[s[1]] && hex[s[2]] && hex[s[3]]
}
