// Answers the requests that oracle.rs describes, with regexp.
package main

import (
	"encoding/json"
	"log"
	"os"
	"regexp"
	"strings"
	"unicode"
)

type request struct {
	Patterns []string
	Texts    []string
	Remove   bool
}

func digit(matches bool) string {
	if matches {
		return "1"
	}
	return "0"
}

func answer(source string, request request) *string {
	pattern, err := regexp.Compile(source)
	if err != nil {
		return nil
	}
	// The longest of the leftmost matches is the whole text if any match is.
	pattern.Longest()
	var first, second strings.Builder
	for _, text := range request.Texts {
		if request.Remove {
			first.WriteString(pattern.ReplaceAllString(text, ""))
			continue
		}
		span := pattern.FindStringIndex(text)
		first.WriteString(digit(span != nil && span[0] == 0 && span[1] == len(text)))
		second.WriteString(digit(span != nil))
	}
	both := first.String() + second.String()
	return &both
}

func main() {
	var requests []request
	if err := json.NewDecoder(os.Stdin).Decode(&requests); err != nil {
		log.Fatal(err)
	}
	answers := []*string{}
	for _, request := range requests {
		for _, source := range request.Patterns {
			answers = append(answers, answer(source, request))
		}
	}
	reply := map[string]any{"unicode": unicode.Version, "answers": answers}
	if err := json.NewEncoder(os.Stdout).Encode(reply); err != nil {
		log.Fatal(err)
	}
}
