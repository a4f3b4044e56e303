# The install rules and the archive. Unless a folder is absolute, an installed tree can be moved.

include(CMakePackageConfigHelpers)

install(DIRECTORY include/defbal TYPE INCLUDE FILES_MATCHING PATTERN *.hpp)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/defbal)
install(FILES ${defbal_compiled_sources} DESTINATION ${defbal_package_folder})
install(TARGETS defbal defbal_compiled EXPORT defbalTargets)
install(EXPORT defbalTargets NAMESPACE defbal:: DESTINATION ${defbal_package_folder})

configure_package_config_file(cmake/defbalConfig.cmake.in package/defbalConfig.cmake
  INSTALL_DESTINATION ${defbal_package_folder} NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(package/defbalConfigVersion.cmake
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${defbal_package_folder})

# CPack's settings are global, so they are left to a parent project.
if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME defbal-${PROJECT_VERSION})
  set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
  set(CPACK_SOURCE_GENERATOR TGZ)
  set(CPACK_SOURCE_IGNORE_FILES "/\\.(git|venv|.*_cache)/" "/__pycache__/" "^${PROJECT_SOURCE_DIR}/build")
  set(CPACK_VERBATIM_VARIABLES ON)
  # The package holds only headers, so making it need not wait for the tests to compile.
  set(CMAKE_SKIP_INSTALL_ALL_DEPENDENCY ON)
  include(CPack)
endif()
