package web

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/labstack/echo/v4"
	"go.yaml.in/yaml/v3"
)

type openAPI struct {
	Paths      map[string]map[string]struct{ Summary string }
	Components struct {
		Schemas map[string]struct{ Properties map[string]yaml.Node }
	}
}

func readOpenAPI(t *testing.T) (spec openAPI) {
	ok(t, yaml.Unmarshal(must(os.ReadFile("../docs/openapi.yaml")), &spec))
	return spec
}

func (r *room) routes() []*echo.Route {
	return slices.DeleteFunc(r.Public().Handler.(*echo.Echo).Routes(), func(route *echo.Route) bool { return route.Method == echo.RouteNotFound })
}

func TestOpenAPIDescribesTheRoutes(t *testing.T) {
	var described, served []string
	for path, operations := range readOpenAPI(t).Paths {
		for method := range operations {
			described = append(described, strings.ToUpper(method)+" "+path)
		}
	}
	r := newRoom(t, noRateLimits)
	for _, route := range r.routes() {
		if path, found := strings.CutPrefix(route.Path, apiPrefix); found {
			served = append(served, route.Method+" "+regexp.MustCompile(`:(\w+)`).ReplaceAllString(path, "{$1}"))
			r.do(route.Method, route.Path, "").want(t, 401, "Bearer")
		}
	}
	slices.Sort(described)
	if slices.Sort(served); !slices.Equal(described, served) {
		t.Errorf("described: %q\nserved: %q", described, served)
	}
}

func TestOpenAPIDescribesTheTypes(t *testing.T) {
	schemas, jsonName := readOpenAPI(t).Components.Schemas, regexp.MustCompile(`json:"(\w+)`)
	for _, file := range must(filepath.Glob("../internal/api/*.go")) {
		ast.Inspect(must(parser.ParseFile(token.NewFileSet(), file, nil, 0)), func(node ast.Node) bool {
			spec, isType := node.(*ast.TypeSpec)
			if !isType || spec.TypeParams != nil {
				return true
			}
			var fields []string
			ast.Inspect(spec.Type, func(node ast.Node) bool {
				if field, isField := node.(*ast.Field); isField && field.Tag != nil {
					fields = append(fields, jsonName.FindStringSubmatch(field.Tag.Value)[1])
				}
				return true
			})
			described := slices.Sorted(maps.Keys(schemas[spec.Name.Name].Properties))
			if slices.Sort(fields); !slices.Equal(fields, described) {
				t.Errorf("%s has %q, and is described with %q", spec.Name.Name, fields, described)
			}
			return false
		})
	}
}
