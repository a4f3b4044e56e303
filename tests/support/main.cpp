// Catch2 version 2 keeps its main function in the header.
#define CATCH_CONFIG_MAIN
#include <catch2/catch.hpp>
