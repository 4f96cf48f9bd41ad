#pragma once

#include <superldg/assembly/mesh_files/mesh_file.h>
#include <superldg/base/exceptions.h>

#include <set>
#include <string_view>

namespace SuperLDG::internal
{
  /** A mesh as its file lists it, before any check. */
  struct ListedMesh
  {
    struct Element
    {
      ElementShape shape;
      std::vector<std::int64_t> nodes;
      std::set<unsigned int> groups; ///< Its physical ids, without 0.
    };

    void add_node(std::int64_t tag, const Coordinates &place);

    std::map<std::int64_t, Coordinates> nodes;
    std::vector<Element> elements;
    std::map<std::pair<unsigned int, unsigned int>, std::string> names; ///< By dimension and id.
  };

  /** Takes words and numbers from a file. At its end, or at one of the wrong kind, it throws an
   * InputError. */
  class FileCursor
  {
  public:
    /** The bytes must outlive it. */
    explicit FileCursor(const std::string &bytes)
      : rest(bytes)
    {}

    /** Whether only blanks are left. */
    bool is_at_end();
    std::string word();
    /** What is left of the present one, without its end. */
    std::string line();
    void expect(const std::string &wanted);
    /** Passes the next place at which this text stands. */
    void skip_past(const std::string &text);

    /** In a binary part, these have four bytes, eight and eight. */
    std::int64_t integer();
    std::int64_t long_integer();
    double real();
    Coordinates point();
    /** Of things that follow, so it cannot exceed the bytes that are left. */
    std::size_t count(std::int64_t number) const;
    /** As a set with one id, or with none for 0. The sign only gives an orientation. */
    static std::set<unsigned int> group_of(std::int64_t tag);

    bool is_binary = false;

  private:
    template <typename Value>
    Value next();

    std::string_view rest;
  };

  /** Formats 1, 2, 4.0 and 4.1. All but 1 and 4.0 may be binary. */
  ListedMesh read_gmsh(FileCursor &file);
  /** The legacy text format, with the ids in the cell data MaterialID or CellEntityIds. */
  ListedMesh read_vtk(FileCursor &file);
  /** AVS's unstructured cell data, as text. */
  ListedMesh read_ucd(FileCursor &file);
} // namespace SuperLDG::internal
