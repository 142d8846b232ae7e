{# ParaView 5.11 on Python 3.11 cannot load Python plugins, so this wraps the programmable filter instead. #}
{% macro property(kind, name, default, help, advanced=false) %}
      <{{ kind }}VectorProperty name="{{ name }}" command="SetParameter" initial_string="{{ name }}"
          number_of_elements="1" default_values="{{ default }}" panel_visibility="{{ 'advanced' if advanced else 'default' }}">
        <Documentation>{{ help }}</Documentation>
{{ caller() if caller is defined }}
      </{{ kind }}VectorProperty>
{% endmacro %}
{% macro choice(name, entries, help, advanced=false) %}
{% call property("Int", name, 0, help, advanced) %}
        <EnumerationDomain name="enum">
{% for entry in entries %}
          <Entry value="{{ loop.index0 }}" text="{{ entry }}"/>
{% endfor %}
        </EnumerationDomain>
{% endcall %}
{% endmacro %}
{% macro switch(name, help, advanced=false) %}
{% call property("Int", name, 0, help, advanced) %}
        <BooleanDomain name="bool"/>
{% endcall %}
{% endmacro %}
<!-- Written by fepost {{ version }}: `fepost paraview-plugin` writes it again. -->
<ServerManagerConfiguration>
  <ProxyGroup name="filters">
    <SourceProxy name="HoleFatigueUtilisation" class="vtkPythonProgrammableFilter" label="Hole Fatigue Utilisation">
      <Documentation short_help="Check every hole of a shell result for fatigue.">
        Finds every hole of a shell result, recovers the stress on its edge and checks it against the fatigue limit.
        One input is a stress range; several are the states that the structure moves between.
      </Documentation>
      <InputProperty name="Input" command="AddInputConnection" clean_command="RemoveAllInputs" multiple_input="1">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkDataSet"/>
        </DataTypeDomain>
        <InputArrayDomain name="input_array" attribute_type="any" optional="1"/>
      </InputProperty>
{{ property("Double", "YieldStress", 0, "The steel's yield stress, in the units below.") }}
{{ choice("Units", units, "The units of the data, and of the values in this panel.") }}
{{ choice("ShellTheory", ["From the data", "thin", "thick"], "Whether the elements carry transverse shear. Where the data does not say, thin, the safe side.") }}
{{ property("Double", "Thickness", 0, "The plate thickness, where the data has none. 0 takes it from the data.") }}
{{ property("String", "StressRatio", "", "The lowest stress over the highest, or auto to take it from inputs that include dead load. Empty: the lower limit.") }}
{{ property("Double", "PartialFactor", 1, "Divides the limit, which holds no safety factor.") }}
{{ switch("WithUnloaded", "Add the unloaded state to several inputs.") }}
{# An array is given as index;port;connection;association;name. #}
{% for role in arrays %}
      <StringVectorProperty name="{{ role | capitalize }}Array" command="SetInputArrayToProcess" number_of_elements="5"
          element_types="0 0 0 0 2" default_values="{{ loop.index0 }};0;0;0;Find by name" default_values_delimiter=";">
        <ArrayListDomain name="array_list" input_domain_name="input_array" none_string="Find by name">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>Top and bottom are the stresses on the two faces; force and moment, per width, can stand in for them.</Documentation>
        <Hints><NoDefault/></Hints>
      </StringVectorProperty>
{% endfor %}
{{ choice("Axes", ["From the data", "global", "abaqus"], "The axes of the stress arrays.", true) }}
{{ switch("MembraneOnly", "Accept stresses on one surface alone, and leave bending out.", true) }}
{{ choice("Output", ["Mesh", "Edges", "Markers"], "The mesh with a coloured ring round each hole, the stress along the edges, or one point per hole with its row of the table.") }}
      <IntVectorProperty name="OutputDataSetType" command="SetOutputDataSetType" number_of_elements="1" default_values="4" panel_visibility="never"/>
      <StringVectorProperty name="Script" command="SetScript" number_of_elements="1" panel_visibility="never"
          default_values="{% for line in script %}{{ line }}&#10;{% endfor %}"/>
      <Hints>
        <ShowInMenu category="Fatigue"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
