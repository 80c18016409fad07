package api

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
)

// Client calls the API of the room that its transport leads to.
type Client struct {
	Transport http.RoundTripper
}

// File is a request that is sent as it is.
type File []byte

// Call sends request, as JSON unless it is a [File], and decodes the answer into result. Either may be
// nil. A refusal comes back as an error with the server's sentence.
func (c Client) Call(method, path string, request, result any) error {
	var body bytes.Buffer
	if file, ok := request.(File); ok {
		body.Write(file)
	} else if request != nil {
		if err := json.NewEncoder(&body).Encode(request); err != nil {
			return err
		}
	}
	return c.Do(method, path, &body, func(answer io.Reader) error {
		if result == nil {
			return nil
		}
		return json.NewDecoder(answer).Decode(result)
	})
}

// Do sends body as it is, and hands a successful answer to read.
func (c Client) Do(method, path string, body io.Reader, read func(io.Reader) error) error {
	request, err := http.NewRequest(method, "http://roomd/api/v1"+path, body)
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := c.Transport.RoundTrip(request)
	if err != nil {
		return fmt.Errorf("the server did not answer, so check whether this took effect: %w", err)
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode < http.StatusMultipleChoices {
		return read(response.Body)
	}
	var failure Failure
	if json.NewDecoder(response.Body).Decode(&failure) != nil {
		return fmt.Errorf("the server answered %s", response.Status)
	}
	return errors.New(failure.Error)
}

// All fetches every part of the list at path.
func All[T any](c Client, path string, query url.Values) ([]T, error) {
	if query == nil {
		query = url.Values{}
	}
	query.Set("limit", "1000")
	items := []T{}
	for {
		var part List[T]
		if err := c.Call(http.MethodGet, path+"?"+query.Encode(), nil, &part); err != nil {
			return nil, err
		}
		if items = append(items, part.Items...); part.Next == "" {
			return items, nil
		}
		query.Set("after", part.Next)
	}
}
